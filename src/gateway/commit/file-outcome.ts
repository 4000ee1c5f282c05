// The part of a file's commit that is the same for every kind of file.
import type { Report } from '../../core/report.js';
import { insertRows, recordEvent } from '../../ledger/records.js';
import type { FileRow, Hold, Ledger, Verdict } from '../../ledger/schema.js';

/** For the log: nothing here is patient data. */
export interface Processed {
  readonly verdict: Verdict | null;
  readonly hold: Hold | undefined;
  readonly received?: number;
  readonly accepted?: number;
}

type Summary = Omit<Report, 'outputs'>;

/** Marks the file as done with. It belongs in the one transaction that records all that the file sets in motion. */
export async function recordVerdict(within: Ledger, file: FileRow, kind: string, report: Summary): Promise<void> {
  const { status, received, accepted, findingCount } = report;
  await within
    .updateTable('files')
    .set({
      pending: 0,
      attempts: 0,
      fingerprinted: 1,
      runs: file.runs + 1,
      kind,
      verdict: status,
      received_units: received.units,
      received_amount: received.amount,
      accepted_units: accepted.units,
      accepted_amount: accepted.amount,
      finding_count: findingCount,
      // A replay that accepts claims belongs to the day that sends them.
      day_id: null,
    })
    .where('id', '=', file.id)
    .execute();
  const detail = `${status}: ${accepted.units} of ${received.units} units, ${accepted.amount} of ${received.amount}`;
  await recordEvent(within, file.id, 'translated', detail);
}

/** Replaces those of any earlier run. */
export async function recordFindings(ledger: Ledger, fileId: number, { findings }: Summary): Promise<void> {
  await ledger.deleteFrom('findings').where('file_id', '=', fileId).execute();
  const rows = findings.map((it, at) => ({
    file_id: fileId,
    ordinal: at + 1,
    edit: it.edit,
    severity: it.severity,
    detail: JSON.stringify(it),
  }));
  await insertRows(ledger, 'findings', rows);
}

export function processed({ status, received, accepted }: Summary, hold: Hold | undefined): Processed {
  return { verdict: status, hold, received: received.units, accepted: accepted.units };
}

// Writes what a file holds to the ledger: its interchanges, sets, claims and findings.
import { createReadStream } from 'node:fs';
import type { Insertable } from 'kysely';
import { insertRows, ROWS_PER_STATEMENT } from '../ledger/records.js';
import type { ClaimTable, Ledger } from '../ledger/schema.js';
import { CLAIM_KINDS, type JobResult, type NotedClaim } from './job.js';

/** Few enough that one transaction holds up no other file for long. */
export const CLAIMS_PER_STEP = ROWS_PER_STATEMENT * 10;

type Step = (ledger: Ledger) => Promise<void>;

/** The work in steps, which replace whatever an earlier or interrupted run left. */
export async function* contentSteps(fileId: number, result: JobResult): AsyncGenerator<Step> {
  const own = <Row extends { fingerprint?: string }>({ fingerprint: _, ...row }: Row) => ({ ...row, file_id: fileId });
  yield async (ledger) => {
    for (const table of ['interchanges', 'sets', 'claims', 'findings'] as const)
      await ledger.deleteFrom(table).where('file_id', '=', fileId).execute();
    await insertRows(ledger, 'interchanges', result.interchanges.map(own));
    await insertRows(ledger, 'sets', result.sets.map(own));
    const findings = result.report.findings.map((it, at) => ({
      file_id: fileId,
      ordinal: at + 1,
      edit: it.edit,
      severity: it.severity,
      detail: JSON.stringify(it),
    }));
    await insertRows(ledger, 'findings', findings);
  };
  if (result.claims.count === 0) return;
  let rows: Insertable<ClaimTable>[] = [];
  let ordinal = 0;
  let rest = '';
  for await (const text of createReadStream(result.claims.path, { encoding: 'latin1', highWaterMark: 256 * 1024 })) {
    const lines = (rest + text).split('\n');
    rest = lines.pop() ?? '';
    for (const line of lines) {
      rows.push(claimRow(fileId, ++ordinal, JSON.parse(line) as NotedClaim, result));
      if (rows.length < CLAIMS_PER_STEP && ordinal < result.claims.count) continue;
      const full = rows;
      rows = [];
      yield (ledger) => insertRows(ledger, 'claims', full);
    }
  }
}

function claimRow(fileId: number, ordinal: number, claim: NotedClaim, { sets }: JobResult): Insertable<ClaimTable> {
  const [setOrdinal, account, controlNumber, provider, amount, paid, good, line, position] = claim;
  const set = sets[setOrdinal - 1];
  const accepted = good && set.accepted === 1;
  // The number of a claim whose envelope failed was never sent, and may have gone to the next claim.
  const isGiven = CLAIM_KINDS.includes(set.kind);
  return {
    file_id: fileId,
    ordinal,
    set_ordinal: setOrdinal,
    kind: set.kind,
    account,
    control_number: isGiven && !accepted ? null : controlNumber,
    provider,
    amount,
    paid,
    accepted: Number(accepted),
    line,
    position,
  };
}

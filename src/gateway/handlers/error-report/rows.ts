// Records errors against their claims: what is suppressed or was reported before, and what marks a claim.
import type { Selectable } from 'kysely';
import { grouped } from '../../../core/grouped.js';
import { suppressionOf } from '../../../crossover/errors/notice-rules.js';
import type { Cause } from '../../../crossover/errors/report.js';
import { usageOf } from '../../../crossover/reference.js';
import type { CrossoverTable } from '../../../ledger/crossover-tables.js';
import type { CrossoverErrorTable } from '../../../ledger/notice-tables.js';
import { insertRows, ROWS_PER_STATEMENT } from '../../../ledger/records.js';
import type { FileRow, Ledger } from '../../../ledger/schema.js';

export type ErrorRow = CrossoverErrorTable;
export type CrossoverRow = Selectable<CrossoverTable>;

export type FailedClaim = Omit<
  ErrorRow,
  keyof Cause | 'loop_id' | 'file_id' | 'ordinal' | 'run' | 'marks' | 'notice' | 'mailbox'
>;

export function failedCrossover(row: CrossoverRow, system: string): FailedClaim {
  const { kind, coba_id, reference, envelope, control_number, member_id, patient_name, account } = row;
  const { medical_record, provider, service_date, processed_date, amount } = row;
  return {
    ...{ claim_file_id: row.file_id, claim_ordinal: row.ordinal, crossed_here: 1, system, kind, coba_id },
    ...{ usage: usageOf(reference), reference, envelope, control_number, member_id, patient_name, account },
    ...{ medical_record, provider, service_date, processed_date, amount },
  };
}

/** One run of one file's errors. `ledger` is the transaction that commits the file. */
export class ErrorRows {
  private readonly waiting: { claim: FailedClaim; cause: Cause; ifFirst: boolean }[] = [];

  private constructor(
    private readonly ledger: Ledger,
    private readonly file: FileRow,
    private ordinal: number,
  ) {}

  static async open(ledger: Ledger, file: FileRow): Promise<ErrorRows> {
    // A replay looks for these claims again.
    await ledger
      .deleteFrom('crossover_errors')
      .where('file_id', '=', file.id)
      .where('notice', '=', 'unknown-claim')
      .execute();
    const { last } = await ledger
      .selectFrom('crossover_errors')
      .select(({ fn }) => fn.max('ordinal').as('last'))
      .where('file_id', '=', file.id)
      .executeTakeFirstOrThrow();
    return new ErrorRows(ledger, file, Number(last ?? 0));
  }

  /** With `ifFirst`, it is left out if the file has another error for the claim. */
  async add(claim: FailedClaim, cause: Cause, ifFirst = false): Promise<void> {
    if (this.waiting.push({ claim, cause, ifFirst }) >= ROWS_PER_STATEMENT) await this.flush();
  }

  /** Must follow the last `add`. */
  async flush(): Promise<void> {
    const { ledger, file } = this;
    const waiting = this.waiting.splice(0);
    const known = await this.recorded(waiting.map(({ claim }) => claim.control_number));
    const rows: ErrorRow[] = [];
    for (const { claim, cause, ifFirst } of waiting) {
      const numbered = known.get(claim.control_number) ?? [];
      const others = numbered.filter((other) => isSameCrossing(claim, other));
      if (ifFirst && others.some((other) => other.file_id === file.id)) continue;
      const row = this.judge(claim, cause, others);
      if (!row) continue;
      rows.push(row);
      if (claim.control_number !== '') known.set(claim.control_number, [...numbered, row]);
    }
    await insertRows(ledger, 'crossover_errors', rows);
    await mark(ledger, rows);
    await new Promise(setImmediate);
  }

  /** Whether the file has an error for the claim already. */
  async has(row: CrossoverRow): Promise<boolean> {
    await this.flush();
    const others = (await this.recorded([row.control_number])).get(row.control_number) ?? [];
    return others.some((other) => other.file_id === this.file.id && isSameCrossing(failedCrossover(row, ''), other));
  }

  /** Undefined if an earlier run of the file recorded it. */
  private judge(claim: FailedClaim, cause: Cause, others: readonly ErrorRow[]): ErrorRow | undefined {
    const { file } = this;
    const { source, code, description, record = 0, loop = '', segment = '', element = '', contents = '' } = cause;
    const error = { ...claim, source, code, description, record, loop_id: loop, segment, element, contents };
    const earlier = others.filter((other) => other.file_id !== file.id || other.run <= file.runs);
    const isSame = (other: ErrorRow): boolean => other.source === source && other.code === code;
    if (earlier.some((other) => other.file_id === file.id && isSame(other))) return undefined;

    const isKnown = claim.claim_file_id > 0;
    const suppression = suppressionOf(error);
    // Finance counts each suppressed claim of a flat file, however often it has come.
    const isRepeat = suppression
      ? claim.claim_file_id !== file.id && earlier.some(isSame)
      : earlier.some((other) => other.marks === 1);
    return {
      ...{ ...error, file_id: file.id, ordinal: ++this.ordinal, run: file.runs + 1, mailbox: null },
      marks: Number(isKnown && !suppression),
      notice: isKnown ? (isRepeat ? 'repeat' : (suppression ?? 'unsent')) : 'unknown-claim',
    };
  }

  private async recorded(controlNumbers: readonly string[]): Promise<Map<string, ErrorRow[]>> {
    const numbers = controlNumbers.filter(Boolean);
    const query = this.ledger.selectFrom('crossover_errors').selectAll().where('control_number', 'in', numbers);
    return grouped(numbers.length > 0 ? await query.execute() : [], (row) => row.control_number);
  }
}

/** Of two with one control number. A claim that never left is the same in whichever flat file it comes. */
function isSameCrossing(claim: FailedClaim, other: FailedClaim): boolean {
  const agree = (...columns: (keyof FailedClaim)[]): boolean => columns.every((it) => claim[it] === other[it]);
  if (claim.claim_file_id === 0 || !agree('coba_id', 'usage', 'crossed_here')) return false;
  if (!claim.crossed_here) return agree('claim_file_id', 'claim_ordinal', 'reference');
  return claim.envelope === null ? agree('envelope', 'account', 'provider') : agree('claim_file_id', 'claim_ordinal');
}

async function mark(ledger: Ledger, rows: readonly ErrorRow[]): Promise<void> {
  // A test has no place in a claim's history in any state, and may be sent again like any rejected claim.
  const marking = rows.filter((row) => row.crossed_here && !suppressionOf({ ...row, usage: 'P' }));
  for (const group of grouped(marking, (row) => `${row.claim_file_id} ${row.source} ${row.coba_id}`).values()) {
    const [{ claim_file_id, source, coba_id }] = group;
    const ordinals = group.map((row) => row.claim_ordinal);
    await ledger
      .updateTable('crossovers')
      .set({ state: source === '333' ? 'rejected' : 'failed' })
      .where('file_id', '=', claim_file_id)
      .where('ordinal', 'in', ordinals)
      .where('coba_id', '=', coba_id)
      .where('state', '=', 'crossed')
      .execute();
  }
}

// Writes what a file holds to the ledger: its interchanges, sets, claims and findings.
import { sql } from 'kysely';
import { CLAIM_KINDS } from '../../config/flat-kinds.js';
import { sideTransaction } from '../../ledger/engine.js';
import { jsonRows } from '../../ledger/expressions.js';
import { batches, insertRows } from '../../ledger/records.js';
import type { Ledger } from '../../ledger/schema.js';
import type { Contents } from '../translation/job.js';
import type { NotedTable, RowBatch, RowsAhead } from '../translation/row-notes.js';
import { NOTED_ROWS_PER_STEP } from '../translation/row-notes.js';
import { recordFindings } from './file-outcome.js';

type Step = (ledger: Ledger) => Promise<void>;

const NOTED_TABLES: readonly NotedTable[] = ['claims', 'sets', 'error_records'];

const text = (at: number | string): string => `value ->> ${typeof at === 'string' ? `'${at}'` : at}`;
const int = (at: number | string): string => `cast(${text(at)} as bigint)`;
const named = (read: typeof text, names: string) => Object.fromEntries(names.split(' ').map((it) => [it, read(it)]));

/** Where each column's value is in a noted row. */
const COLUMNS: Readonly<Record<NotedTable, Record<string, string>>> = {
  claims: {
    ...{ set_ordinal: int(0), kind: text(1), account: text(2), control_number: text(3), provider: text(4) },
    ...{ amount: text(5), paid: text(6), accepted: int(7), line: int(8), position: int(9) },
    // A claim that is rejected for a fault of its own is no part of the search for repeats.
    fingerprint: `case when ${int(7)} = 1 or ${text(12)} is not null then ${text(10)} end`,
    ...{ outcome: text(11), repeats: text(12) },
  },
  sets: {
    ...{ interchange: int(0), kind: text(1), group_number: text(2), control_number: text(3) },
    ...{ line: int(4), accepted: int(5), bill_types: text(6) },
  },
  error_records: {
    ...named(int, 'interchange units occurrences units_in_error'),
    ...named(text, 'date time version kind set_number edit cms_edit amount'),
  },
};

export function rowsAhead(ledger: Ledger, fileId: number): RowsAhead {
  return {
    add: (batch) => sideTransaction(ledger, (within) => insertBatch(within, fileId, batch)),
    async takeBack() {
      for (const table of NOTED_TABLES) await deleteRows(ledger, table, fileId);
    },
  };
}

/** Whether its rows are too many to write in one transaction. */
export const isLarge = ({ claims, sets, errors, interchanges }: Contents): boolean =>
  Math.max(claims.count, sets.count, errors.count, interchanges.length) >= NOTED_ROWS_PER_STEP;

/** The rest of the work in steps, which replace whatever an earlier or interrupted run left. */
export function* contentSteps(fileId: number, contents: Contents): Generator<Step> {
  const noted = { claims: contents.claims, sets: contents.sets, error_records: contents.errors };
  yield async (ledger) => {
    await deleteRows(ledger, 'interchanges', fileId);
    for (const table of NOTED_TABLES) if (noted[table].count === 0) await deleteRows(ledger, table, fileId);
    await recordFindings(ledger, fileId, contents.report);
  };
  for (const batch of batches(contents.interchanges)) {
    const rows = batch.map(({ fingerprint: _, ...row }) => ({ ...row, file_id: fileId }));
    yield (ledger) => insertRows(ledger, 'interchanges', rows);
  }
  for (const table of NOTED_TABLES)
    for (const batch of noted[table].batches) yield (ledger) => insertBatch(ledger, fileId, batch);
  for (const runs of batches(contents.fallenSets)) yield (ledger) => rejectSets(ledger, fileId, runs);
  if (!contents.rejectsSets) return;
  for (let first = 1; first <= contents.claims.count; first += NOTED_ROWS_PER_STEP)
    yield (ledger) => rejectWithTheirSets(ledger, fileId, first);
}

async function deleteRows(ledger: Ledger, table: NotedTable | 'interchanges', fileId: number): Promise<void> {
  await ledger.deleteFrom(table).where('file_id', '=', fileId).execute();
}

async function insertBatch(ledger: Ledger, fileId: number, { table, first, json }: RowBatch): Promise<void> {
  if (first === 1) await deleteRows(ledger, table, fileId);
  const columns = COLUMNS[table];
  await sql`
    insert into ${sql.table(table)} (file_id, ordinal, ${sql.join(Object.keys(columns).map((it) => sql.ref(it)))})
    select ${fileId}, cast(key as bigint), ${sql.raw(Object.values(columns).join(', '))}
    from ${jsonRows(ledger, json)}`.execute(ledger);
}

async function rejectSets(ledger: Ledger, fileId: number, runs: Contents['fallenSets']): Promise<void> {
  const accepted = ledger
    .updateTable('sets')
    .set({ accepted: 0 })
    .where('file_id', '=', fileId)
    .where('accepted', '=', 1);
  for (const [first, last] of runs) await accepted.where('ordinal', '>=', first).where('ordinal', '<=', last).execute();
}

/** The number of a claim whose envelope failed was never sent, and may have gone to the next claim. */
async function rejectWithTheirSets(ledger: Ledger, fileId: number, first: number): Promise<void> {
  await sql`
    update claims
    set accepted = 0, fingerprint = null,
      control_number = case when kind in (${sql.join(CLAIM_KINDS)}) then null else control_number end
    where file_id = ${fileId} and ordinal between ${first} and ${first + NOTED_ROWS_PER_STEP - 1} and exists (
      select 1 from sets where sets.file_id = claims.file_id and sets.ordinal = claims.set_ordinal and sets.accepted = 0
    )`.execute(ledger);
}

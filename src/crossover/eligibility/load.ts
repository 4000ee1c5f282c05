// Writes an eligibility file's changes in short transactions. They count for nothing until `publish`.
import { setImmediate } from 'node:timers/promises';
import { type RawBuilder, sql } from 'kysely';
import { sideTransaction } from '../../ledger/engine.js';
import { jsonRows } from '../../ledger/expressions.js';
import { reserve } from '../../ledger/records.js';
import type { Ledger } from '../../ledger/schema.js';
import { type CoverageRow, readCoverage } from '../coverage.js';
import { CoverageChanges, type Effect, type Update } from './rules.js';

const RECORDS_PER_STEP = 2000;

const COLUMNS = [
  ...['member_id', 'coba_id', 'from_date', 'to_date', 'surname', 'first_name', 'initial', 'birth_date', 'sex'],
  ...['supplemental_id', 'group_number'],
] as const;

/** A file that came later has been applied, or is being applied, so this one's changes would undo newer ones. */
export class OutOfOrder extends Error {
  constructor(readonly laterFile: number) {
    super(`file ${laterFile} came later`);
  }
}

export class CoverageLoad {
  constructor(
    private readonly ledger: Ledger,
    readonly fileId: number,
    readonly cobaId: string,
  ) {}

  async begin(): Promise<void> {
    await this.ledger.transaction().execute(async (within) => {
      await this.checkTurn(within);
      await within.insertInto('coverage_loads').values({ file_id: this.fileId, coba_id: this.cobaId }).execute();
    });
  }

  async apply(updates: readonly Update[]): Promise<Effect[]> {
    const members = updates.map(({ period }) => period.member_id);
    const changes = new CoverageChanges(await readCoverage(this.ledger, members, Number.MAX_SAFE_INTEGER, this.fileId));
    const effects = updates.map((update) => changes.apply(update));
    if (changes.added.size + changes.ended.length === 0) return effects;
    await sideTransaction(this.ledger, async (within) => {
      await this.checkTurn(within);
      await insertPeriods(within, this.fileId, [...changes.added]);
      await endPeriods(within, this.fileId, changes.ended);
    });
    return effects;
  }

  /** Belongs in the transaction that commits the file. */
  async publish(within: Ledger): Promise<void> {
    await this.checkTurn(within);
    const version = await reserve(within, 'coverage', 1);
    await within.updateTable('coverage_loads').set({ version }).where('file_id', '=', this.fileId).execute();
  }

  private async checkTurn(within: Ledger): Promise<void> {
    // The counter's row is a lock, so that two processes cannot both find that it is their turn.
    await reserve(within, 'coverage', 0);
    const later = await within
      .selectFrom('coverage_loads')
      .select('file_id')
      .where('file_id', '>', this.fileId)
      .where('coba_id', '=', this.cobaId)
      .orderBy('file_id')
      .limit(1)
      .executeTakeFirst();
    if (later) throw new OutOfOrder(later.file_id);
  }
}

/** Takes back whatever a file wrote and did not publish. */
export async function undoLoad(ledger: Ledger, fileId: number): Promise<void> {
  const load = await ledger.selectFrom('coverage_loads').selectAll().where('file_id', '=', fileId).executeTakeFirst();
  if (load?.version !== null) return;
  await inSteps(ledger, sql`delete from coverage`, 'file_id', fileId);
  await inSteps(ledger, sql`update coverage set ended_by = 0`, 'ended_by', fileId);
  await ledger.deleteFrom('coverage_loads').where('file_id', '=', fileId).execute();
}

/** Removes the periods that files now purged had changed or deleted. Those in force stay, however old. */
export async function purgeCoverage(ledger: Ledger): Promise<void> {
  const loads = await ledger
    .selectFrom('coverage_loads')
    .selectAll()
    .where('file_id', 'not in', ledger.selectFrom('files').select('id'))
    .execute();
  for (const { file_id, version } of loads) {
    if (version === null) await undoLoad(ledger, file_id);
    else await inSteps(ledger, sql`delete from coverage`, 'ended_by', file_id);
  }
}

async function inSteps(
  ledger: Ledger,
  change: RawBuilder<unknown>,
  column: 'file_id' | 'ended_by',
  fileId: number,
): Promise<void> {
  const step = sql`${change} where (file_id, line) in (
    select file_id, line from coverage where ${sql.ref(column)} = ${fileId} limit ${RECORDS_PER_STEP})`;
  while ((await step.execute(ledger)).numAffectedRows) await setImmediate();
}

/** As JSON objects, which both engines take apart, the rows need no parameters of their own. */
async function insertPeriods(ledger: Ledger, fileId: number, rows: readonly CoverageRow[]): Promise<void> {
  const json = JSON.stringify(Object.fromEntries(rows.map((row) => [row.line, COLUMNS.map((it) => row[it])])));
  await sql`
    insert into coverage (file_id, line, ${sql.raw(COLUMNS.join(', '))})
    select ${fileId}, cast(key as bigint), ${sql.raw(COLUMNS.map((_, at) => `value ->> ${at}`).join(', '))}
    from ${jsonRows(ledger, json)}`.execute(ledger);
}

async function endPeriods(ledger: Ledger, fileId: number, rows: readonly CoverageRow[]): Promise<void> {
  const json = JSON.stringify({ ...rows.map((row) => [row.file_id, row.line]) });
  await sql`
    update coverage set ended_by = ${fileId} where (file_id, line) in (
      select cast(value ->> 0 as bigint), cast(value ->> 1 as bigint) from ${jsonRows(ledger, json)})`.execute(ledger);
}

// Migration 0004: what it takes to account for each claim.
import { type Kysely, sql } from 'kysely';
import { create, type Definitions, TYPES } from './ddl.js';
import type { Engine } from './engine.js';

export interface AccountingTables {
  /** What ties the ledger to the folders that it was first used with, such as its archive. */
  bindings: { name: string; value: string };
}

export const ACCOUNTING: Definitions = { tables: [['bindings', 'name text, value text', 'name']], indexes: [] };

const TEXT_COLUMNS = [
  ['claims', 'fingerprint'],
  ['claims', 'outcome'],
  ['claims', 'repeats'],
  ['blocks', 'digest'],
  ['outputs', 'sha256'],
] as const;

const COUNT_COLUMNS = [
  ['files', 'fingerprinted'],
  ['files', 'attempts'],
  ['files', 'in_doubt'],
  ['files', 'read_again'],
  ['blocks', 'approved'],
] as const;

export async function addAccounting(db: Kysely<unknown>, engine: Engine): Promise<void> {
  await create(db, engine, ACCOUNTING);
  for (const [table, column] of TEXT_COLUMNS)
    await db.schema.alterTable(table).addColumn(column, TYPES[engine].text).execute();
  for (const [table, column] of COUNT_COLUMNS)
    await db.schema
      .alterTable(table)
      .addColumn(column, TYPES[engine].int, (it) => it.notNull().defaultTo(0))
      .execute();
  for (const index of [
    sql`claims_by_fingerprint on claims (fingerprint, file_id, ordinal) where fingerprint is not null`,
    sql`deliveries_waiting on deliveries (mailbox, id, due_at) where state <> 'delivered'`,
    sql`blocks_by_digest on blocks (digest) where digest is not null`,
    sql`blocks_by_interchange on blocks (file_id, interchange)`,
    sql`envelopes_by_output on envelopes (file_id, output_id)`,
    sql`files_to_read_again on files (read_again, id) where pending = 1 and read_again > 0`,
    sql`files_without_fingerprints on files (received_at) where fingerprinted = 0`,
  ])
    await sql`create index ${index}`.execute(db);
}

// The payments and crossover claims that a lost ledger may have sent on. The duplicate checks know nothing of them
// until their own file is replayed, so any other file that has one is in doubt.
import { sql } from 'kysely';
import { batches } from '../ledger/records.js';
import type { FileRow, Ledger } from '../ledger/schema.js';

const PAYMENT = 'lost payment ';
const CROSSOVER = 'lost crossover ';

export const lostPaymentKey = (fingerprint: string): string => PAYMENT + fingerprint;
export const lostCrossoverKey = (controlNumber: string): string => CROSSOVER + controlNumber;

export async function recordLostKeys(ledger: Ledger, file: FileRow, keys: readonly string[]): Promise<void> {
  for (const batch of batches([...new Set(keys)]))
    await ledger
      .insertInto('fingerprints')
      .values(batch.map((key) => ({ key, file_id: file.id, seen_at: file.received_at })))
      .onConflict((conflict) => conflict.column('key').doNothing())
      .execute();
}

/** Another file that shares a payment or a crossover claim with this one, and that has not been replayed. */
export async function findLostTwin(ledger: Ledger, fileId: number): Promise<number | undefined> {
  const sources = [
    ['claims', sql`${sql.lit(PAYMENT)} || own.fingerprint`],
    ['crossovers', sql`${sql.lit(CROSSOVER)} || own.control_number`],
  ] as const;
  for (const [table, key] of sources) {
    // A subquery, so that every engine starts from this file's rows.
    const { rows } = await sql<{ twin: number }>`select twin from (
      select (
        select lost.id from fingerprints join files lost on lost.id = fingerprints.file_id
        where fingerprints.key = ${key} and lost.id <> own.file_id and lost.state <> 'done') as twin
      from ${sql.table(table)} own where own.file_id = ${fileId}) twins
      where twin is not null limit 1`.execute(ledger);
    if (rows.length > 0) return Number(rows[0].twin);
  }
  return undefined;
}

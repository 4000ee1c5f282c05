import { batches } from './records.js';
import type { Ledger } from './schema.js';

/** Which of these keys have been accepted since a time, and in which file. */
export async function findSeen(ledger: Ledger, keys: readonly string[], since: string): Promise<Map<string, number>> {
  const seen = new Map<string, number>();
  for (const batch of batches(keys)) {
    const rows = await ledger
      .selectFrom('fingerprints')
      .selectAll()
      .where('key', 'in', batch)
      .where('seen_at', '>', since)
      .execute();
    for (const { key, file_id } of rows) seen.set(key, file_id);
  }
  return seen;
}

/** Claims distinct keys for a file. False if another file has one, and then the caller's transaction must not commit. */
export async function claimKeys(
  ledger: Ledger,
  keys: readonly string[],
  fileId: number,
  now: string,
  since: string,
): Promise<boolean> {
  for (const batch of batches(keys)) {
    const claimed = await ledger
      .insertInto('fingerprints')
      .values(batch.map((key) => ({ key, file_id: fileId, seen_at: now })))
      .onConflict((conflict) =>
        conflict
          .column('key')
          .doUpdateSet({ file_id: fileId, seen_at: now })
          .where('fingerprints.seen_at', '<=', since),
      )
      .returning('key')
      .execute();
    if (claimed.length < batch.length) return false;
  }
  return true;
}

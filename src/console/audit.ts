// The record of who logged in, and who asked for patient data.
import type { Selectable } from 'kysely';
import type { Ledger, Tables } from '../ledger/schema.js';
import type { Caller } from './accounts.js';

export async function recordAccess(
  ledger: Ledger,
  { name, role }: Caller,
  address: string,
  action: string,
): Promise<void> {
  await ledger.insertInto('accesses').values({ at: new Date().toISOString(), name, role, address, action }).execute();
}

export interface AuditFilter {
  readonly name?: string;
  readonly before?: number;
  readonly limit: number;
}

/** Newest first. */
export function listAccesses(
  ledger: Ledger,
  { name, before, limit }: AuditFilter,
): Promise<Selectable<Tables['accesses']>[]> {
  let query = ledger.selectFrom('accesses').selectAll();
  if (name !== undefined) query = query.where('name', '=', name);
  if (before !== undefined) query = query.where('id', '<', before);
  return query.orderBy('id', 'desc').limit(limit).execute();
}

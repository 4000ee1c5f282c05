// The record of edits switched on and off. Rows are only ever added, and a purge leaves them.
import type { EditSwitch } from '../edits/switches.js';
import type { Ledger } from './schema.js';

/** Oldest first. */
export async function readSwitches(ledger: Ledger): Promise<EditSwitch[]> {
  const rows = await ledger.selectFrom('edit_switches').selectAll().orderBy('id').execute();
  return rows.map(({ id: _, enabled, ...row }) => ({ ...row, enabled: enabled === 1 }));
}

export async function recordSwitch(ledger: Ledger, change: EditSwitch): Promise<void> {
  await ledger
    .insertInto('edit_switches')
    .values({ ...change, enabled: Number(change.enabled) })
    .execute();
}

// What ties the ledger to its archive and its mailboxes' folders.
import type { Ledger } from '../ledger/schema.js';

export async function readBinding(ledger: Ledger, name: string): Promise<string | undefined> {
  return (await ledger.selectFrom('bindings').select('value').where('name', '=', name).executeTakeFirst())?.value;
}

export async function writeBinding(ledger: Ledger, name: string, value: string): Promise<void> {
  await ledger
    .insertInto('bindings')
    .values({ name, value })
    .onConflict((conflict) => conflict.column('name').doUpdateSet({ value }))
    .execute();
}

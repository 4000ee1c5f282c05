import { Ctr, ctrLayout } from '../balance/ctr.js';
import type { Hold, Ledger } from '../ledger/schema.js';
import { writeFields } from '../records/record.js';

export const ctrOf = (text: string): Ctr => new Ctr(Buffer.from(text, 'latin1'), 0);

export function amendCtr(text: string, values: Readonly<Record<string, string>>): string {
  return writeFields(Buffer.from(text, 'latin1'), ctrLayout(), values).toString('latin1');
}

/** A file is held while any of its blocks is, or for a cause of its own. */
export async function settleFileState(
  ledger: Ledger,
  fileId: number,
  own: Hold | undefined,
): Promise<Hold | undefined> {
  const block = await ledger
    .selectFrom('blocks')
    .select('hold')
    .where('file_id', '=', fileId)
    .where('state', '=', 'held')
    .orderBy('ordinal')
    .executeTakeFirst();
  const hold = own ?? block?.hold ?? undefined;
  await ledger
    .updateTable('files')
    .set({ state: hold ? 'held' : 'done', hold: hold ?? null })
    .where('id', '=', fileId)
    .execute();
  return hold;
}

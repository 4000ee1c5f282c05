import { Ctr, ctrLayout } from '../balance/ctr.js';
import type { Config } from '../config/config.js';
import { recordEvent } from '../ledger/records.js';
import type { BlockRow, Hold, Ledger } from '../ledger/schema.js';
import { writeFields } from '../records/record.js';
import { findLostTwin } from './lost-payments.js';
import { routeToSystem } from './routing.js';
import { localDate } from './site.js';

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
  const file = await ledger
    .updateTable('files')
    .set({ state: hold ? 'held' : 'done', hold: hold ?? null })
    .where('id', '=', fileId)
    .returning(['in_doubt', 'role'])
    .executeTakeFirst();
  if (file?.in_doubt || (file?.role === 'system' && (await doubtIfRepeatsLost(ledger, fileId))))
    await doubtDeliveries(ledger, fileId);
  return hold;
}

async function doubtIfRepeatsLost(ledger: Ledger, fileId: number): Promise<boolean> {
  const twin = await findLostTwin(ledger, fileId);
  if (twin === undefined) return false;
  await ledger.updateTable('files').set({ in_doubt: 1 }).where('id', '=', fileId).execute();
  await recordEvent(
    ledger,
    fileId,
    'in-doubt',
    `it repeats part of file ${twin}, which a lost ledger may have sent on`,
  );
  return true;
}

/** A ledger that is lost may have sent the same outputs already, so only a person can let them go. */
async function doubtDeliveries(ledger: Ledger, fileId: number): Promise<void> {
  const doubted = await ledger
    .updateTable('deliveries')
    .set({ state: 'delivered', in_doubt: 1 })
    .where('file_id', '=', fileId)
    .where('state', '=', 'pending')
    .where('staged_as', 'is', null)
    .returning(['id', 'mailbox'])
    .execute();
  for (const { id, mailbox } of doubted)
    await recordEvent(ledger, fileId, 'in-doubt', `delivery ${id} to ${mailbox} may have gone before the restore`);
}

/** The claims system that a held block would go to today. */
export function systemFor(
  config: Config,
  { kind, receiver, usage }: Pick<BlockRow, 'kind' | 'receiver' | 'usage'>,
): string | undefined {
  return routeToSystem(config, kind, receiver, usage, localDate(config, new Date()))?.system;
}

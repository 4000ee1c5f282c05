// To dismiss a block that a restore held is to say that its claims system has it. So it counts as sent, and its claims
// are still duplicates if they come again.
import { recordEvent } from '../../ledger/records.js';
import type { BlockRow, FileRow } from '../../ledger/schema.js';
import { settleFileState, systemFor } from '../../site/blocks.js';
import type { Site } from '../../site/site.js';

const heldBlocks = ({ ledger }: Site) =>
  ledger
    .selectFrom('blocks')
    .innerJoin('files', 'files.id', 'blocks.file_id')
    .selectAll('blocks')
    .where('direction', '=', 'to-system')
    .where('blocks.state', '=', 'held')
    .where('files.hold', '=', 'restored')
    .where('files.pending', '=', 0);

const asSent = ({ config }: Site, block: BlockRow) => ({
  mailbox: systemFor(config, block) ?? block.receiver,
  sent_at: new Date().toISOString(),
});

/** Comes before the dismissal of a whole file. */
export async function countRestoredAsSent(site: Site, file: FileRow): Promise<void> {
  for (const block of await heldBlocks(site).where('file_id', '=', file.id).execute())
    await site.ledger.updateTable('blocks').set(asSent(site, block)).where('id', '=', block.id).execute();
}

/** Undefined if no block that a restore held has this CTR17. */
export async function dismissRestoredBlock(
  site: Site,
  id: string,
  why: string,
  actor: string,
): Promise<BlockRow | undefined> {
  const { ledger } = site;
  const block = await heldBlocks(site).where('tracking_id', '=', id).executeTakeFirst();
  if (!block) return undefined;
  const row = await ledger
    .updateTable('blocks')
    .set({ ...asSent(site, block), state: 'dismissed', hold: null })
    .where('id', '=', block.id)
    .returningAll()
    .executeTakeFirstOrThrow();
  await recordEvent(ledger, block.file_id, 'dismissed', `block ${id}, which was held as restored: ${why}`, actor);
  await settleFileState(ledger, block.file_id, undefined);
  return row;
}

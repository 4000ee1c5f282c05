// What a claims system's file sets in motion, within the transaction that commits it.
import { queueDelivery, recordEvent } from '../../../ledger/records.js';
import type { FileRow, Hold } from '../../../ledger/schema.js';
import { settleFileState } from '../../../site/blocks.js';
import { answerName, deliveryName, sendOutput } from '../../../site/outputs.js';
import type { Site } from '../../../site/site.js';
import { blockColumns } from '../../commit/block-columns.js';
import type { JobResult, NotedBlock, NotedInterchange } from '../../translation/job.js';
import { decide } from './decide.js';
import { applyReceipt } from './receipts.js';
import { blocksWithSameId, isAwaiting, isResubmission } from './same-id.js';

export async function dispatchSystemFile(site: Site, file: FileRow, result: JobResult): Promise<Hold | undefined> {
  const { ledger } = site;
  const receipts: string[] = [];
  let hold: Hold | undefined;
  for (const block of result.blocks) {
    const { verdict, receipt = '' } = block.read ?? {};
    if (verdict === 'receipt') hold = (await applyReceipt(site, file, block.ctr)) ?? hold;
    else if (verdict === 'end of day') await recordEvent(ledger, file.id, 'noted', `${file.mailbox} has ended its day`);
    else if (await dispatchBlock(site, file, block, result.interchanges[(block.interchange ?? 0) - 1]))
      receipts.push(receipt);
  }
  if (receipts.length > 0) {
    const delivery = { fileId: file.id, outputId: null, mailbox: file.mailbox, name: answerName(file, 'receipt') };
    await queueDelivery(ledger, { ...delivery, ctr: receipts.join('\n') });
  }
  return wasReadWhole(result) ? hold : 'unreadable';
}

/** Records outside every block have no block to be held in, so the file is held for them. */
function wasReadWhole({ blocks, report: { findings, findingCount } }: JobResult): boolean {
  if (blocks.length === 0 || findings.some(({ edit }) => edit === 'CTR.missing' || edit === 'flat.record.framing'))
    return false;
  // The finding that ended the reading may be one of those that were not kept.
  return findingCount === findings.length || blocks.at(-1)?.read?.verdict !== 'out of balance';
}

/** True the first time that a block is met, which is when it is receipted. A replay touches only what is held. */
async function dispatchBlock(
  site: Site,
  file: FileRow,
  block: NotedBlock,
  envelope: NotedInterchange | undefined,
): Promise<boolean> {
  const { ledger } = site;
  const earlier = await ledger
    .selectFrom('blocks')
    .select(['id', 'state', 'approved'])
    .where('file_id', '=', file.id)
    .where('ordinal', '=', block.ordinal)
    .executeTakeFirst();
  if (earlier && earlier.state !== 'held') return false;
  const columns = blockColumns(file, block);
  const { state, hold, mailbox, why } = await decide(site, file, block, envelope, earlier?.approved === 1);
  const name = deliveryName(file.id, String(block.ordinal), block.output?.kind ?? '');
  const outputId = mailbox && block.output ? await sendOutput(ledger, file, block.output, mailbox, name) : null;
  const now = new Date().toISOString();
  const outcome = {
    state,
    hold: hold ?? null,
    mailbox: mailbox ?? null,
    output_id: outputId,
    digest: block.read?.digests.content ?? null,
    sent_at: mailbox ? now : null,
  };
  if (earlier)
    await ledger
      .updateTable('blocks')
      .set({ ...columns, ...outcome })
      .where('id', '=', earlier.id)
      .execute();
  else
    await ledger
      .insertInto('blocks')
      .values({ ...columns, ...outcome, receipt: block.read?.receipt, receipted_at: now })
      .execute();
  await recordEvent(ledger, file.id, state, `block ${block.ordinal} ${why}`);
  if (state !== 'held' && isResubmission(block)) await supersede(site, file, block);
  return !earlier;
}

/** A good CTRR is what a held block was waiting for. */
async function supersede(site: Site, file: FileRow, block: NotedBlock): Promise<void> {
  const { ledger } = site;
  for (const row of await blocksWithSameId(site, file, block)) {
    if (!isAwaiting(row, block)) continue;
    const { id, file_id, fileHold } = row;
    await ledger.updateTable('blocks').set({ state: 'superseded', hold: null }).where('id', '=', id).execute();
    await recordEvent(ledger, file_id, 'superseded', `a block was sent again in file ${file.id}`);
    await settleFileState(
      ledger,
      file_id,
      fileHold === 'unmatched' || fileHold === 'unreadable' ? fileHold : undefined,
    );
  }
}

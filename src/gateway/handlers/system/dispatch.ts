// What a claims system's file sets in motion, within the transaction that commits it.
import { claimKeys } from '../../../ledger/fingerprints.js';
import { queueDelivery, recordEvent } from '../../../ledger/records.js';
import type { BlockRow, BlockState, FileRow, Hold } from '../../../ledger/schema.js';
import { ctrOf, settleFileState } from '../../../site/blocks.js';
import { answerName, deliveryName, sendOutput } from '../../../site/outputs.js';
import { maySendAs, partnerWithId } from '../../../site/routing.js';
import { duplicateCutoff, localDate, type Site } from '../../../site/site.js';
import { blockColumns } from '../../commit/block-columns.js';
import type { JobResult, NotedBlock, NotedInterchange } from '../../translation/job.js';
import { applyReceipt } from './receipts.js';

interface Decision {
  readonly state: BlockState;
  readonly hold?: Hold;
  readonly mailbox?: string;
  readonly why: string;
}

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
    .select(['id', 'state'])
    .where('file_id', '=', file.id)
    .where('ordinal', '=', block.ordinal)
    .executeTakeFirst();
  if (earlier && earlier.state !== 'held') return false;
  const columns = blockColumns(file, block);
  const { state, hold, mailbox, why } = await decide(site, file, block, envelope);
  const name = deliveryName(file.id, String(block.ordinal), block.output?.kind ?? '');
  const outputId = mailbox && block.output ? await sendOutput(ledger, file, block.output, mailbox, name) : null;
  const now = new Date().toISOString();
  const outcome = {
    state,
    hold: hold ?? null,
    mailbox: mailbox ?? null,
    output_id: outputId,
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

const isResubmission = (block: NotedBlock): boolean => ctrOf(block.ctr).text('CTR01') === 'CTRR';

async function decide(
  site: Site,
  file: FileRow,
  block: NotedBlock,
  envelope: NotedInterchange | undefined,
): Promise<Decision> {
  const { config, ledger } = site;
  const held = (hold: Hold, why: string): Decision => ({ state: 'held', hold, why });
  const system = config.systems[file.mailbox];
  if (block.read?.verdict !== 'balanced') return held('out-of-balance', 'is out of balance');
  if (!block.output || !envelope) return held('invalid', 'has errors');
  const { sender, receiver, usage } = envelope;
  if (!maySendAs(config, system, sender, localDate(config, file.received_at)))
    return held('wrong-sender', `is from ${sender}, which is not ${file.mailbox}`);
  const partner = partnerWithId(config, receiver);
  if (partner === undefined) return held('no-route', `is for ${receiver}, which is no partner's id`);
  if (system.mode === 'test' && usage === 'P')
    return held('wrong-mode', 'is marked for production, and comes from a test system');

  if (isResubmission(block)) {
    const earlier = await blocksWithSameId(site, file, block);
    const forwarded = earlier.filter(({ state }) => state === 'forwarded');
    const same = forwarded.find((it) => isSameInterchange(it, block) && hasSameTotals(it, block));
    if (same) return { state: 'duplicate', why: `was forwarded already, in file ${same.file_id}` };
    // To drop it might lose what is new in it, and to forward it might double the rest.
    if (forwarded.length > 0 && !earlier.some((it) => isAwaiting(it, block) && it.id > (forwarded.at(-1)?.id ?? 0)))
      return held('unmatched', `differs from the block with its CTR17 that file ${forwarded[0].file_id} forwarded`);
  }
  const isNew = await claimKeys(
    ledger,
    [`block ${block.read.digest}`],
    file.id,
    new Date().toISOString(),
    duplicateCutoff(config),
  );
  return isNew
    ? { state: 'forwarded', mailbox: partner, why: `goes to ${partner}` }
    : { state: 'duplicate', why: 'was forwarded already' };
}

type SameIdBlock = BlockRow & { readonly fileHold: Hold | null };

/** This system's other blocks with the same CTR17, oldest first. A blank one names nothing. */
async function blocksWithSameId({ ledger }: Site, file: FileRow, block: NotedBlock): Promise<SameIdBlock[]> {
  const trackingId = ctrOf(block.ctr).text('CTR17');
  if (trackingId === '') return [];
  const rows = await ledger
    .selectFrom('blocks')
    .innerJoin('files', 'files.id', 'blocks.file_id')
    .selectAll('blocks')
    .select('files.hold as fileHold')
    .where('tracking_id', '=', trackingId)
    .where('files.mailbox', '=', file.mailbox)
    .orderBy('blocks.id')
    .execute();
  return rows.filter(({ file_id, ordinal }) => file_id !== file.id || ordinal !== block.ordinal);
}

/** A system may use a CTR17 again, so that alone does not make two blocks one. */
const isSameInterchange = (row: BlockRow, block: NotedBlock): boolean =>
  row.kind === block.kind && ctrOf(row.ctr).text('CTR09') === ctrOf(block.ctr).text('CTR09');

const hasSameTotals = (row: BlockRow, { totals }: NotedBlock): boolean =>
  (['records', 'units', 'amount', 'sets'] as const).every((total) => row[total] === totals[total]);

const isAwaiting = (row: BlockRow, block: NotedBlock): boolean =>
  row.state === 'held' && row.hold !== 'unmatched' && isSameInterchange(row, block);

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

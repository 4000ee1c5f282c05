// What a claims system's file sets in motion, within the transaction that commits it.
import { claimKeys } from '../ledger/fingerprints.js';
import { queueDelivery, recordEvent } from '../ledger/records.js';
import type { BlockState, FileRow, Hold } from '../ledger/schema.js';
import { blockColumns, ctrOf, settleFileState } from './blocks.js';
import type { JobResult, NotedBlock, NotedInterchange } from './job.js';
import { answerName, deliveryName, sendOutput } from './outputs.js';
import { applyReceipt } from './receipts.js';
import { partnerWithId, speaksAs } from './routing.js';
import { duplicateCutoff, localDate, type Site } from './site.js';

interface Fate {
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
    const parcel = { fileId: file.id, outputId: null, mailbox: file.mailbox, name: answerName(file, 'receipt') };
    await queueDelivery(ledger, { ...parcel, ctr: receipts.join('\n') });
  }
  const outsideBlocks = result.report.findings.some(({ edit }) => edit === 'CTR.missing');
  return result.blocks.length === 0 || outsideBlocks ? 'unreadable' : hold;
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
  if (state !== 'held' && isResubmission(block)) await supersede(site, file, columns.tracking_id);
  return !earlier;
}

const isResubmission = (block: NotedBlock): boolean => ctrOf(block.ctr).text('CTR01') === 'CTRR';

async function decide(
  site: Site,
  file: FileRow,
  block: NotedBlock,
  envelope: NotedInterchange | undefined,
): Promise<Fate> {
  const { config, ledger } = site;
  const held = (hold: Hold, why: string): Fate => ({ state: 'held', hold, why });
  const system = config.systems[file.mailbox];
  if (block.read?.verdict !== 'balanced') return held('out-of-balance', 'is out of balance');
  if (!block.output || !envelope) return held('invalid', 'has errors');
  const { sender, receiver, usage } = envelope;
  if (!speaksAs(config, system, sender, localDate(config, file.received_at)))
    return held('wrong-sender', `is from ${sender}, which is not ${file.mailbox}`);
  const partner = partnerWithId(config, receiver);
  if (partner === undefined) return held('no-route', `is for ${receiver}, which is no partner's id`);
  if (system.mode === 'test' && usage === 'P')
    return held('wrong-mode', 'is marked for production, and comes from a test system');

  const twin = isResubmission(block) && (await namesakes(site, file, ctrOf(block.ctr).text('CTR17'), 'forwarded'))[0];
  if (twin) return { state: 'duplicate', why: `was forwarded already, in file ${twin.file_id}` };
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

/** This system's other blocks with the same CTR17. A blank one names nothing. */
async function namesakes(
  { ledger }: Site,
  file: FileRow,
  trackingId: string,
  state: BlockState,
): Promise<{ id: number; file_id: number; hold: Hold | null }[]> {
  if (trackingId === '') return [];
  return ledger
    .selectFrom('blocks')
    .innerJoin('files', 'files.id', 'blocks.file_id')
    .select(['blocks.id', 'blocks.file_id', 'files.hold'])
    .where('tracking_id', '=', trackingId)
    .where('blocks.state', '=', state)
    .where('files.mailbox', '=', file.mailbox)
    .execute();
}

/** A good CTRR is what a held block was waiting for. */
async function supersede(site: Site, file: FileRow, trackingId: string): Promise<void> {
  const { ledger } = site;
  for (const { id, file_id, hold } of await namesakes(site, file, trackingId, 'held')) {
    await ledger.updateTable('blocks').set({ state: 'superseded', hold: null }).where('id', '=', id).execute();
    await recordEvent(ledger, file_id, 'superseded', `a block was sent again in file ${file.id}`);
    await settleFileState(ledger, file_id, hold === 'unmatched' || hold === 'unreadable' ? hold : undefined);
  }
}

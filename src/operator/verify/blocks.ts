// Holds each block of a file to its CTR, to the ledger, and to its delivery.
import { join } from 'node:path';
import type { BlockRow } from '../../ledger/schema.js';
import { ClaimMatcher } from './claims.js';
import { isSame, ledgerCents, spell } from './difference.js';
import type { FileContext } from './file-context.js';
import { headOf } from './pieces.js';
import { type FlatBlock, readBlocks } from './read-block.js';
import { readSegments } from './read-wire.js';

const SENT = ['open', 'receipted', 'out-of-balance', 'forwarded'];

/** `outputs` has the path of each of the file's outputs that is in the archive, by id. Gives the number of blocks. */
export async function checkBlocks(context: FileContext, outputs: ReadonlyMap<number, string>): Promise<number> {
  const { ledger, file, positions, note } = context;
  const blocks = await ledger
    .selectFrom('blocks')
    .selectAll()
    .where('file_id', '=', file.id)
    .orderBy('ordinal')
    .execute();
  await checkDeliveries(context, blocks);
  const matcher = new ClaimMatcher(ledger, file.id, positions, note);
  for (const block of blocks) {
    const output = outputs.get(block.output_id ?? 0);
    const path = output && join(context.archive, output);
    if (block.direction === 'from-system') {
      if (path && block.kind === '835') await checkPayments(context, block, path);
    } else if (path) {
      let count = 0;
      for await (const counted of readBlocks(path, positions, (claims) => matcher.match(block, claims)))
        if (++count === 1) compare(context, block, counted);
      if (count !== 1) note('block-totals', `the file of block ${block.tracking_id} holds ${count} blocks`);
    } else note('block-totals', `block ${block.tracking_id} has no file in the archive`);
  }
  if (file.role === 'partner') await matcher.noteMissing();
  else await checkSystemBlocks(context, blocks);
  return blocks.length;
}

/** A system's CTR17 is its own text, so its block is named by its place. */
const nameOf = ({ direction, tracking_id, ordinal }: BlockRow): string =>
  `block ${direction === 'to-system' ? tracking_id : ordinal}`;

function compare({ positions, note }: FileContext, block: BlockRow, counted: FlatBlock): void {
  const stated = (ctr: string): FlatBlock => ({
    ctr,
    records: Number(positions.text('CTR', 'CTR18', ctr)),
    units: Number(positions.text('CTR', 'CTR20', ctr)),
    cents: positions.cents('CTR', 'CTR22', ctr) ?? 0n,
  });
  const sources = {
    'its CTR': stated(counted.ctr),
    'the ledger': { ctr: block.ctr, records: block.records, units: block.units, cents: ledgerCents(block.amount) },
    "the ledger's copy of its CTR": stated(block.ctr),
  };
  const totals = (it: FlatBlock): string => `${it.records} records and ${spell(it)}`;
  for (const [source, other] of Object.entries(sources))
    if (other.records !== counted.records || !isSame(other, counted))
      note('block-totals', `${nameOf(block)} has ${totals(counted)}, but ${source} has ${totals(other)}`);
  const ids = [counted.ctr, block.ctr].map((ctr) => positions.text('CTR', 'CTR17', ctr));
  if (ids.some((id) => id !== block.tracking_id.trim()))
    note('block-totals', `${nameOf(block)} has another CTR17 in its CTR`);
}

async function checkDeliveries(context: FileContext, blocks: readonly BlockRow[]): Promise<void> {
  const { ledger, file, note } = context;
  const sent = blocks.filter(
    ({ state, mailbox }) => SENT.includes(state) || (state === 'dismissed' && mailbox !== null),
  );
  if (sent.length === 0) return;
  const rows = await ledger
    .selectFrom('deliveries')
    .select(['output_id', 'mailbox'])
    .where('file_id', '=', file.id)
    .execute();
  const delivered = new Set(rows.map(({ output_id, mailbox }) => `${output_id} ${mailbox}`));
  for (const block of sent) {
    if (block.output_id !== null && delivered.has(`${block.output_id} ${block.mailbox}`)) continue;
    // The ledger that delivered it may be lost. Then its receipt, or the operator's word, is all that there is.
    const isVouchedFor = block.direction === 'to-system' && block.state !== 'open';
    if (isVouchedFor && (await hasOutlivedLedger(context))) continue;
    note('delivery', `${nameOf(block)} is ${block.state}, but has no delivery to ${block.mailbox ?? 'any mailbox'}`);
  }
}

/** Whether the file's rows were made again from the archive, or were in a backup that has been restored. */
async function hasOutlivedLedger({ ledger, file }: FileContext): Promise<boolean> {
  const events = ledger.selectFrom('events').select('id').limit(1);
  const rebuilt = events.where('file_id', '=', file.id).where('action', '=', 'rebuilt');
  const restored = events
    .where('file_id', 'is', null)
    .where('action', '=', 'restored')
    .where('at', '>=', file.received_at);
  return ((await rebuilt.executeTakeFirst()) ?? (await restored.executeTakeFirst())) !== undefined;
}

async function checkPayments({ note }: FileContext, block: BlockRow, path: string): Promise<void> {
  let payments = 0;
  for await (const segments of readSegments(path)) payments += segments.filter(([id]) => id === 'CLP').length;
  if (payments !== block.units)
    note('block-totals', `the 835 of ${nameOf(block)} has ${payments} payments, but the ledger has ${block.units}`);
}

/** Those that were forwarded, where the original is lines of text. One that is held may rightly differ from its CTR. */
async function checkSystemBlocks(context: FileContext, blocks: readonly BlockRow[]): Promise<void> {
  const { original, positions, note } = context;
  const forwarded = new Map(blocks.filter(({ state }) => state === 'forwarded').map((it) => [it.ordinal, it]));
  if (forwarded.size === 0 || !original || !/^CTR[DR][ -~]{0,346}\r?\n/.test(await headOf(original, 352))) return;
  let ordinal = 0;
  for await (const counted of readBlocks(original, positions)) {
    const block = forwarded.get(++ordinal);
    if (block) compare(context, block, counted);
    forwarded.delete(ordinal);
  }
  for (const block of forwarded.values()) note('block-totals', `${nameOf(block)} is not in the original`);
}

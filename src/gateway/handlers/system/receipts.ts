import { type Ctr, TOTAL_FIELDS } from '../../../balance/ctr.js';
import { recordEvent } from '../../../ledger/records.js';
import type { FileRow, Hold } from '../../../ledger/schema.js';
import { ctrOf, settleFileState, systemFor } from '../../../site/blocks.js';
import type { Site } from '../../../site/site.js';

/** Closes the block that a claims system's receipt is for, or flags it. */
export async function applyReceipt({ config, ledger }: Site, file: FileRow, text: string): Promise<Hold | undefined> {
  const receipt = ctrOf(text);
  const id = receipt.text('CTR17');
  if (receipt.text('CTR01') === 'CTRE') {
    const balanced = TOTAL_FIELDS.every((field) => receipt.confirms(field));
    await recordEvent(
      ledger,
      file.id,
      balanced ? 'noted' : 'held',
      `${file.mailbox} has the end-of-day record, and ${balanced ? 'agrees' : 'does not agree'}`,
    );
    return balanced ? undefined : 'out-of-balance';
  }
  await adoptIfRestored({ config, ledger }, id, file.mailbox);
  const block = await ledger
    .selectFrom('blocks')
    .selectAll()
    .where('tracking_id', '=', id)
    .where('direction', '=', 'to-system')
    .where('mailbox', '=', file.mailbox)
    .executeTakeFirst();
  if (!block) {
    await recordEvent(ledger, file.id, 'held', `a receipt is for no block that was sent to ${file.mailbox}`);
    return 'unmatched';
  }
  const balanced = agrees(receipt, ctrOf(block.ctr));
  // A failure of the first sending says nothing of the second, and nothing reopens a block that has balanced.
  const stale =
    block.state === 'receipted' || (!balanced && block.resubmissions > 0 && receipt.text('CTR01') !== 'CTRR');
  const state = balanced ? 'receipted' : 'out-of-balance';
  await recordEvent(ledger, file.id, 'matched', `a receipt is for block ${id} of file ${block.file_id}`);
  const detail = `block ${id}, by ${file.mailbox} in file ${file.id}`;
  await recordEvent(
    ledger,
    block.file_id,
    stale ? 'late-receipt' : state,
    stale ? `${detail}, which says ${state}` : detail,
  );
  // Whatever it says of the counts, the block has arrived.
  await ledger
    .updateTable('deliveries')
    .set({ in_doubt: 0, delivered_at: new Date().toISOString() })
    .where('file_id', '=', block.file_id)
    .where('output_id', '=', block.output_id)
    .where('in_doubt', '=', 1)
    .$if(receipt.text('CTR01') !== 'CTRR', (it) => it.where('name', 'not like', '%-resubmit%'))
    .execute();
  if (stale) return undefined;
  await ledger
    .updateTable('blocks')
    .set({ state, receipt: text, receipted_at: new Date().toISOString() })
    .where('id', '=', block.id)
    .execute();
  return undefined;
}

/** A block that is held since a restore may have been sent by the ledger that was lost. Its receipt says that it was. */
async function adoptIfRestored({ config, ledger }: Site, trackingId: string, mailbox: string): Promise<void> {
  const block = await ledger
    .selectFrom('blocks')
    .innerJoin('files', 'files.id', 'blocks.file_id')
    .selectAll('blocks')
    .select('files.pending')
    .where('tracking_id', '=', trackingId)
    .where('direction', '=', 'to-system')
    .where('blocks.state', '=', 'held')
    .where((it) => it.or([it('files.hold', '=', 'restored'), it('files.in_doubt', '=', 1)]))
    .executeTakeFirst();
  if (!block || (systemFor(config, block) ?? mailbox) !== mailbox) return;
  await ledger
    .updateTable('blocks')
    .set({ state: 'open', hold: null, mailbox, sent_at: new Date().toISOString() })
    .where('id', '=', block.id)
    .execute();
  if (!block.pending) await settleFileState(ledger, block.file_id, undefined);
}

/** The switches are not taken on trust: the counts have to be those that the ledger sent. */
function agrees(receipt: Ctr, sent: Ctr): boolean {
  return TOTAL_FIELDS.every(
    (field) => receipt.confirms(field) && receipt.total(field, field.received) === sent.total(field, field.sent),
  );
}

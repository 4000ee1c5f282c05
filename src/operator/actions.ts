// What an operator can change. Each is one transaction, recorded with its actor; the gateway does the work that it queues.
import { TOTAL_FIELDS } from '../balance/ctr.js';
import { UsageError } from '../core/errors.js';
import { plural, printable, quote } from '../core/text.js';
import { freeDismissedClaims } from '../gateway/commit/repeated-claims.js';
import { hasUnsentNotices, sendNotices } from '../gateway/handlers/error-report/notices.js';
import { queueDelivery, recordEvent } from '../ledger/records.js';
import { type BlockRow, type FileRow, type Ledger, NEVER_DUE } from '../ledger/schema.js';
import { setAsideLostRuns } from '../site/archive-survey.js';
import { amendCtr, ctrOf, settleFileState } from '../site/blocks.js';
import { deliveryName } from '../site/outputs.js';
import type { Site } from '../site/site.js';
import { findFile } from './files.js';
import { countRestoredAsSent, dismissRestoredBlock } from './restore/restored-blocks.js';
import {
  type BlockView,
  type DeliveryView,
  type FileView,
  UNCONFIRMED,
  viewBlock,
  viewDelivery,
  viewFile,
} from './views.js';

export interface Dismissal {
  /** Null where a block was dismissed alone. */
  readonly file: FileView | null;
  readonly blocks: readonly BlockView[];
}

const isFileId = (id: string): boolean => /^\d{1,15}$/.test(id);

/** Queues a file that is held, or that was rejected whole, to be tried again under the present configuration. */
export function replayFile({ config, ledger }: Site, id: number, actor: string, force = false): Promise<void> {
  return ledger.transaction().execute(async (within) => {
    const file = await findFile(within, id);
    const refusal = whyNotReplay(file);
    if (refusal) throw new UsageError(`file ${id} cannot be replayed: ${refusal}`);
    if (force) await approveRepeats(within, id, actor);
    if (file.hold === 'restored' || file.in_doubt) await setAsideLostRuns(config.archive, file);
    await recordEvent(within, id, 'replayed', file.hold ? `it was held as ${file.hold}` : 'it was rejected', actor);
    const update = within.updateTable('files').where('id', '=', id);
    if (!(await lacksOnlyNotices(within, file)))
      return void (await update.set({ pending: 1, read_again: 0 }).execute());
    await settleFileState(within, id, await sendNotices({ config, ledger: within }, file));
    await update.set({ runs: file.runs + 1 }).execute();
  });
}

async function approveRepeats(ledger: Ledger, id: number, actor: string): Promise<void> {
  const blocks = await ledger
    .updateTable('blocks')
    .set({ approved: 1 })
    .where('file_id', '=', id)
    .where('state', '=', 'held')
    .where('hold', 'in', ['repeated', 'unmatched'])
    .returning('ordinal')
    .execute();
  if (blocks.length === 0)
    throw new UsageError(`file ${id} has no block that is held as a repeat, so leave out --force`);
  await recordEvent(
    ledger,
    id,
    'approved',
    `${plural(blocks.length, 'block')} may go, although part went before`,
    actor,
  );
}

/** Then the file itself is not read again, so none of its claims can cross twice. */
async function lacksOnlyNotices(ledger: Ledger, file: FileRow): Promise<boolean> {
  const blocks = ledger.selectFrom('blocks').select('id').where('file_id', '=', file.id).where('state', '=', 'held');
  return file.hold === 'no-route' && !(await blocks.executeTakeFirst()) && (await hasUnsentNotices(ledger, file));
}

export function whyNotReplay({ pending, state, role, verdict, accepted_units }: FileRow): string | undefined {
  if (pending) return 'it is waiting to be translated already';
  if (state === 'held') return undefined;
  if (state === 'dismissed') return 'it was dismissed; have it sent again';
  if (role === 'system') return 'nothing of it is held';
  if (verdict === 'rejected' && accepted_units === 0) return undefined;
  return verdict === 'accepted'
    ? 'it was accepted, and a replay would double it'
    : 'part of it was accepted, and a replay would double that; have the file sent again under a new number, and only the rest of it will go on';
}

/**
 * Gives up on a held file and its held blocks, by the file's id, or on a block's receipt, by its CTR17.
 * `isUnsent` says that its receiver lacks what a lost ledger may have sent, so that it can be sent again.
 */
export async function dismiss(
  { config, ledger }: Site,
  id: string,
  reason: string,
  actor: string,
  isUnsent = false,
): Promise<Dismissal> {
  const why = printable(reason).trim();
  if (why === '') throw new UsageError('a dismissal needs a reason');
  if (isUnsent && !isFileId(id)) throw new UsageError("--unsent takes a held file's id, and not a block's");
  return ledger.transaction().execute(async (within) => {
    const update = within.updateTable('blocks').set({ state: 'dismissed', hold: null }).returningAll();
    if (!isFileId(id)) {
      const restored = await dismissRestoredBlock({ config, ledger: within }, id, why, actor);
      if (restored) return { file: null, blocks: [viewBlock(config, restored)] };
      const [block] = await unconfirmedBlocks(within, id, 'dismissed');
      await recordEvent(within, block.file_id, 'dismissed', `block ${id}, which was ${block.state}: ${why}`, actor);
      return {
        file: null,
        blocks: [viewBlock(config, await update.where('id', '=', block.id).executeTakeFirstOrThrow())],
      };
    }
    const file = await findFile(within, Number(id));
    if (file.pending) throw new UsageError(`file ${id} cannot be dismissed: it is waiting to be translated`);
    if (file.state !== 'held')
      throw new UsageError(
        `file ${id} cannot be dismissed: it is not held. To close a block, give its id, such as ${id}-1`,
      );
    const mayHaveGone = !isUnsent && (file.hold === 'restored' || file.in_doubt === 1);
    if (mayHaveGone) await countRestoredAsSent({ config, ledger: within }, file);
    const blocks = await update.where('file_id', '=', file.id).where('state', '=', 'held').execute();
    await within
      .updateTable('files')
      .set({ state: 'dismissed', hold: null, in_doubt: Number(mayHaveGone) })
      .where('id', '=', file.id)
      .execute();
    // Claims that went nowhere cannot be doubled, so they may be sent again, rightly addressed.
    if (!mayHaveGone) await freeDismissedClaims(within, file.id);
    const sent = within
      .selectFrom('blocks')
      .select('id')
      .where('file_id', '=', file.id)
      .where('mailbox', 'is not', null);
    // A claims system's file keeps the keys of what a lost ledger may have sent.
    if (!(mayHaveGone && file.role === 'system') && !(await sent.executeTakeFirst()))
      await within.deleteFrom('fingerprints').where('file_id', '=', file.id).execute();
    await recordEvent(
      within,
      file.id,
      'dismissed',
      `it was held as ${file.hold}${isUnsent ? ', and had not been sent' : ''}: ${why}`,
      actor,
    );
    return { file: viewFile(await findFile(within, file.id)), blocks: blocks.map((row) => viewBlock(config, row)) };
  });
}

/** Queues a block again under a CTRR: the one with this CTR17, or each unconfirmed one of the file with this id. */
export function resubmit({ config, ledger }: Site, id: string, actor: string): Promise<BlockView[]> {
  return ledger.transaction().execute(async (within) => {
    const views: BlockView[] = [];
    for (const block of await unconfirmedBlocks(within, id, 'resubmitted')) {
      const { file_id: fileId, output_id: outputId, tracking_id, ordinal } = block;
      const mailbox = block.mailbox as string;
      if (!Object.hasOwn(config.systems, mailbox))
        throw new UsageError(`block ${tracking_id} went to ${mailbox}, which the configuration no longer has`);
      const ctr = asResubmission(block.ctr);
      const resubmissions = block.resubmissions + 1;
      const name = deliveryName(fileId, `${ordinal}-resubmit${resubmissions}`, 'flat');
      await queueDelivery(within, { fileId, outputId, mailbox, name, ctr });
      const row = await within
        .updateTable('blocks')
        .set({
          state: 'open',
          ctr,
          resubmissions,
          sent_at: new Date().toISOString(),
          receipt: null,
          receipted_at: null,
        })
        .where('id', '=', block.id)
        .returningAll()
        .executeTakeFirstOrThrow();
      await recordEvent(
        within,
        fileId,
        'resubmitted',
        `block ${tracking_id}, which was ${block.state}, to ${mailbox}`,
        actor,
      );
      views.push(viewBlock(config, row));
    }
    return views;
  });
}

/** A switch that is blank, as a 276's for dollars is, stays so. */
function asResubmission(text: string): string {
  const used = TOTAL_FIELDS.filter(({ sentSwitch }) => ctrOf(text).text(sentSwitch) !== '');
  return amendCtr(text, { CTR01: 'CTRR', ...Object.fromEntries(used.map(({ sentSwitch }) => [sentSwitch, 'R0'])) });
}

/** At least one, and each has reached its mailbox. */
async function unconfirmedBlocks(ledger: Ledger, id: string, action: string): Promise<BlockRow[]> {
  const ours = ledger.selectFrom('blocks').selectAll().where('direction', '=', 'to-system').orderBy('ordinal');
  const named = await (isFileId(id)
    ? ours.where('file_id', '=', (await findFile(ledger, Number(id))).id)
    : ours.where('tracking_id', '=', id)
  ).execute();
  if (named.length === 0)
    throw new UsageError(
      isFileId(id)
        ? `file ${id} has no block for a claims system`
        : `no block for a claims system has the id ${quote(id)}`,
    );
  const blocks = named.filter(({ state }) => UNCONFIRMED.includes(state));
  if (blocks.length === 0) {
    const [{ tracking_id, state }] = named;
    throw new UsageError(
      `only a block that is open or out of balance can be ${action}, and ${tracking_id} is ${state}`,
    );
  }
  for (const { file_id, output_id, tracking_id } of blocks) {
    const unsent = await ledger
      .selectFrom('deliveries')
      .select(['id', 'in_doubt'])
      .where('file_id', '=', file_id)
      .where('output_id', '=', output_id)
      .where((it) => it.or([it('state', '<>', 'delivered'), it('in_doubt', '=', 1)]))
      .executeTakeFirst();
    if (!unsent) continue;
    const cause = unsent.in_doubt ? 'is in doubt; resolve that first' : 'is still waiting';
    throw new UsageError(`block ${tracking_id} cannot be ${action}: its delivery ${unsent.id} ${cause}`);
  }
  return blocks;
}

/** Settles deliveries that are in doubt or held: they had `arrived`, or are queued to `send`. */
export function resolveDeliveries(
  { ledger }: Site,
  ids: readonly number[],
  decision: 'arrived' | 'send',
  actor: string,
): Promise<DeliveryView[]> {
  const now = new Date().toISOString();
  const change =
    decision === 'send'
      ? ({ state: 'pending', staged_as: null, failures: 0, due_at: now } as const)
      : { delivered_at: now };
  // A held one keeps its state, since a rename whose answer was lost may have delivered it.
  const release =
    decision === 'send'
      ? { failures: 0, due_at: now }
      : ({ state: 'delivered', staged_as: null, delivered_at: now, due_at: now } as const);
  return ledger.transaction().execute(async (within) => {
    const views: DeliveryView[] = [];
    for (const id of new Set(ids)) {
      const update = within.updateTable('deliveries').where('id', '=', id).returningAll();
      const row =
        (await update
          .set({ ...change, in_doubt: 0 })
          .where('in_doubt', '=', 1)
          .executeTakeFirst()) ??
        (await update
          .set(release)
          .where('due_at', '=', NEVER_DUE)
          .where('state', '<>', 'delivered')
          .executeTakeFirst());
      if (!row) throw new UsageError(`delivery ${id} is not in doubt, nor held`);
      const detail = `delivery ${id} to ${row.mailbox} ${decision === 'send' ? 'is to be sent' : 'had arrived'}`;
      await recordEvent(within, row.file_id, 'resolved', detail, actor);
      views.push(viewDelivery(row));
    }
    return views;
  });
}

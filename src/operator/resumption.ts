// Makes a restored ledger safe to go on from. The gateway may have worked on after the backup, and the ledger knows
// nothing of that: the numbers that it gave out, or whether it did the work that was waiting.
import { join } from 'node:path';
import { stampOf } from '../core/dates.js';
import { referenceCounter } from '../gateway/handlers/crossover/references.js';
import { lastId, setLastId } from '../ledger/identities.js';
import { recordEvent, reserve } from '../ledger/records.js';
import { outboundFolder } from '../site/mailboxes.js';
import { localDate, type Site } from '../site/site.js';
import { exists } from '../transport/durable.js';
import { startOfDay } from './files.js';
import { type DeliveryView, viewDelivery } from './views.js';

const DAY_SECONDS = 86_400;
/** A skip grows with the backup's age, so that a second restore of the same backup clears the first one's numbers. */
const SKIPS = {
  ids: { least: 1_000_000, perSecond: 5 },
  envelopes: { least: 3_000_000, perSecond: 15 },
  claims: { least: 5_000_000, perSecond: 100 },
  batches: { least: 100_000, perSecond: 1 },
  // A day has only 99,999.
  references: { least: 10_000, perSecond: 0.5 },
};

export interface Resumption {
  /** The ids of the files that were waiting, and are now held as `restored`. */
  readonly held: readonly number[];
  readonly inDoubt: readonly DeliveryView[];
  readonly nextFileId: number;
}

export function resumeFrom({ config, ledger }: Site, takenAt: string, actor: string): Promise<Resumption> {
  return ledger.transaction().execute(async (within) => {
    const site = { config, ledger: within };
    const nextFileId = await skipNumbers(site, Date.parse(takenAt));
    const held = await within
      .updateTable('files')
      .set({ pending: 0, state: 'held', hold: 'restored' })
      .where('pending', '=', 1)
      .returning('id')
      .execute();
    for (const { id } of held)
      await recordEvent(within, id, 'held', `it was waiting in the backup of ${takenAt}`, actor);
    const inDoubt = await judgeDeliveries(site, actor);
    for (const table of ['notices', 'sessions'] as const) await within.deleteFrom(table).execute();
    await recordEvent(within, null, 'restored', `the backup of ${takenAt}`, actor);
    return { held: held.map(({ id }) => id), inDoubt, nextFileId };
  });
}

/** Gives the next file's id. */
async function skipNumbers({ config, ledger }: Site, takenAt: number): Promise<number> {
  const now = new Date();
  const skip = ({ least, perSecond }: (typeof SKIPS)['ids'], since = takenAt, most = Infinity): number =>
    least + Math.ceil(perSecond * Math.min(Math.max(now.getTime() - since, 0) / 1000, most));
  await reserve(ledger, 'envelopes', skip(SKIPS.envelopes));
  await reserve(ledger, 'crossover batches', skip(SKIPS.batches));

  // A reference bears the day on which it is built, so no earlier day's can repeat.
  const today = stampOf(now, config.timeZone).julian.slice(2);
  const midnight = Date.parse(startOfDay(config, localDate(config, now)));
  const contractors = new Set([
    ...Object.values(config.systems).flatMap(({ workloads, ids }) => [...workloads, ...ids]),
    ...config.workloadChanges.flatMap(({ from, to }) => [from, to]),
  ]);
  for (const contractor of contractors)
    await reserve(
      ledger,
      referenceCounter({ contractor, date: today }),
      skip(SKIPS.references, Math.max(takenAt, midnight)),
    );

  // Claim numbers run by the day of receipt: today, or the day of a file that can still be replayed.
  const replayable = await ledger
    .selectFrom('files')
    .select('received_at')
    .where('role', '=', 'partner')
    .where('accepted_units', '=', 0)
    .where((it) => it.or([it('verdict', 'is', null), it('verdict', '=', 'rejected')]))
    .execute();
  for (const date of new Set([now, ...replayable.map((it) => it.received_at)].map((it) => localDate(config, it)))) {
    // In any zone, a date lies within the three days around it in UTC.
    const since = Math.max(takenAt, Date.parse(date) - DAY_SECONDS * 1000);
    await reserve(ledger, `claims ${date}`, skip(SKIPS.claims, since, 3 * DAY_SECONDS));
  }

  // Both ids go into CTR17.
  const advance = async (table: string): Promise<number> => {
    const last = (await lastId(ledger, table)) + skip(SKIPS.ids);
    await setLastId(ledger, table, last);
    return last + 1;
  };
  await advance('days');
  return advance('files');
}

/** Only the mailbox can tell: a file that is still staged has not gone, and one that is there by name has. */
async function judgeDeliveries({ config, ledger }: Site, actor: string): Promise<DeliveryView[]> {
  const inDoubt: DeliveryView[] = [];
  const rows = await ledger
    .selectFrom('deliveries')
    .selectAll()
    .where('state', '<>', 'delivered')
    .orderBy('id')
    .execute();
  for (const { id, file_id, mailbox, name, staged_as } of rows) {
    const has = (entry: string): Promise<boolean> =>
      exists(join(outboundFolder(config, mailbox), entry)).catch(() => false);
    if (staged_as !== null && (await has(staged_as))) continue;
    const arrived = await has(name);
    const row = await ledger
      .updateTable('deliveries')
      .set({
        state: 'delivered',
        staged_as: null,
        error: null,
        ...(arrived ? { delivered_at: new Date().toISOString() } : { in_doubt: 1 }),
      })
      .where('id', '=', id)
      .returningAll()
      .executeTakeFirstOrThrow();
    const detail = `delivery ${id} to ${mailbox} was waiting in the backup, and is ${arrived ? '' : 'not '}in the mailbox`;
    await recordEvent(ledger, file_id, arrived ? 'delivered' : 'in-doubt', detail, actor);
    if (!arrived) inDoubt.push(viewDelivery(row));
  }
  return inDoubt;
}

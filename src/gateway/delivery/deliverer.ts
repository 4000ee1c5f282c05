// Delivers each output exactly once: stage it, sync it, commit the intent, then rename.
import { parse } from 'node:path';
import { sql } from 'kysely';
import type { Config } from '../../config/config.js';
import { UsageError } from '../../core/errors.js';
import { readNodeIds } from '../../ledger/nodes/nodes.js';
import { batches, ROWS_PER_STATEMENT, recordEvent } from '../../ledger/records.js';
import { type DeliveryRow, NEVER_DUE } from '../../ledger/schema.js';
import { describeError } from '../../site/log.js';
import { mailboxesOf, outboundFolder } from '../../site/mailboxes.js';
import { connectTo, settingsOf } from '../../site/remotes.js';
import { isDiskFull } from '../../transport/durable.js';
import { isMadeBy } from '../../transport/node-tag.js';
import { FolderOutbox, type Outbox } from '../../transport/outbox.js';
import { SftpOutbox } from '../../transport/sftp/outbox.js';
import type { WorkSite } from '../scheduling/cluster.js';
import { REMOTE } from '../scheduling/lanes.js';
import { Drop, type Outgoing } from './drop.js';

const LONGEST_WAIT_MS = 300_000;

const idsOf = (rows: readonly DeliveryRow[]): number[] => rows.map(({ id }) => id);

/** One file's deliveries to one mailbox, which go together and in order. */
export interface DeliveryBatch {
  readonly mailbox: string;
  readonly fileId: number | null;
  /** Of the largest, or `REMOTE` for a push. */
  readonly bytes: number;
}

export class Deliverer {
  /** `signal` breaks off a push, which the next start resumes. */
  constructor(
    private readonly currentSite: () => WorkSite,
    private readonly signal: AbortSignal,
  ) {}

  private get site(): WorkSite {
    return this.currentSite();
  }

  /** Up to `limit` rounds for folders, and the next one for each server, so that no server's backlog hides the rest. */
  async due(limit: number): Promise<DeliveryBatch[]> {
    const waiting = this.site.ledger
      .selectFrom('deliveries')
      .leftJoin('outputs', 'outputs.id', 'deliveries.output_id')
      .select(({ fn }) => ['mailbox', 'deliveries.file_id as fileId', fn.max('outputs.bytes').as('bytes')])
      .where('state', 'in', ['pending', 'staged'])
      .where('due_at', '<=', new Date().toISOString())
      .groupBy(['mailbox', 'deliveries.file_id'])
      .orderBy(({ fn }) => fn.min('deliveries.id'));
    const pushed = this.pushedMailboxes();
    const local = await waiting.where('mailbox', 'not in', pushed).limit(limit).execute();
    const due = local.map((row) => ({ ...row, bytes: row.bytes ?? 0 }));
    for (const mailbox of pushed) {
      const next = await waiting.where('mailbox', '=', mailbox).limit(1).executeTakeFirst();
      if (next) due.push({ ...next, bytes: REMOTE });
    }
    return due;
  }

  /** Gives how many were delivered. A failure is recorded, to be tried again later, and then thrown. */
  async deliver(batch: DeliveryBatch): Promise<number> {
    // A reload must not give a round one configuration's place or resume key, and another's bytes.
    const { config, ledger } = this.site;
    let rows: Outgoing[] = [];
    let outbox: Outbox | undefined;
    try {
      rows = await this.outgoingOf(batch);
      // It may have been done, or put off, since it was listed.
      if (!rows.some(({ due_at }) => due_at <= new Date().toISOString())) return 0;
      outbox = await this.open(config, batch.mailbox);
      rows = await this.withoutMisplaced(outbox, rows);
      if (rows.length === 0) return 0;
      const drop = new Drop({ config, ledger }, batch.mailbox);
      await this.stage(
        config,
        outbox,
        drop,
        rows.filter(({ state }) => state === 'pending'),
      );
      await this.publish(outbox, drop, rows);
      return rows.length;
    } catch (error) {
      if (rows.length > 0 && error !== this.signal.reason)
        await this.postpone(rows, error, outbox === undefined).catch(() => undefined);
      throw error;
    } finally {
      outbox?.close?.();
    }
  }

  async isDone(batch: Omit<DeliveryBatch, 'bytes'>): Promise<boolean> {
    return (await this.outgoingOf(batch)).length === 0;
  }

  /** Why pushes wait for a later attempt or for an operator, if any do. */
  async stuck(): Promise<string | undefined> {
    const row = await this.site.ledger
      .selectFrom('deliveries')
      .select(['mailbox', 'error'])
      .where('state', 'in', ['pending', 'staged'])
      .where('mailbox', 'in', this.pushedMailboxes())
      .where('failures', '>', 0)
      .executeTakeFirst();
    return row && `a delivery to ${row.mailbox} is waiting or held, since ${row.error}`;
  }

  /** Judges the staged files that were left in folders by processes that have gone. */
  async sweep(): Promise<void> {
    const { config, ledger, node } = this.site;
    for (const { name } of mailboxesOf(config)) {
      const outbox = this.folder(config, name);
      const found = await outbox.stagedNames().catch(() => []);
      const present = node === undefined || found.length === 0 ? [] : await readNodeIds(ledger);
      for (const names of batches(found.filter((staged) => !isMadeBy(staged, present)))) {
        const intended = await this.intended(names);
        for (const staged of names) if (!intended.some((row) => row.staged_as === staged)) await outbox.discard(staged);
        // One that is still here was never renamed, even if it was taken for delivered while its share was unmounted.
        for (const { id, state, staged_as } of intended) {
          if (state !== 'delivered' || !(await outbox.has(staged_as as string))) continue;
          await ledger
            .updateTable('deliveries')
            .set({ state: 'staged', delivered_at: null })
            .where('id', '=', id)
            .execute();
        }
      }
    }
    // What failed before a restart may be what the restart has mended. A server is spared, since restarts may loop.
    await this.retryNow('not in', this.pushedMailboxes());
  }

  /** Ends the wait of failed deliveries, by their mailboxes. Held ones stay held. */
  async retryNow(which: 'in' | 'not in', mailboxes: readonly string[]): Promise<void> {
    const now = new Date().toISOString();
    await this.site.ledger
      .updateTable('deliveries')
      .set({ due_at: now })
      .where('mailbox', which, mailboxes)
      // Those that are due may be in a node's hands, and to lock them could deadlock with it.
      .where('due_at', '>', now)
      .where('due_at', '<>', NEVER_DUE)
      .where('state', 'in', ['pending', 'staged'])
      .execute();
  }

  private intended(names: readonly string[]): Promise<Pick<DeliveryRow, 'id' | 'state' | 'staged_as'>[]> {
    return this.site.ledger
      .selectFrom('deliveries')
      .select(['id', 'state', 'staged_as'])
      .where('staged_as', 'in', names)
      .where('state', 'in', ['staged', 'delivered'])
      .execute();
  }

  private pushedMailboxes(): string[] {
    const { config } = this.site;
    return mailboxesOf(config).flatMap(({ name }) => (settingsOf(config, name)?.push ? [name] : []));
  }

  private outgoingOf({ mailbox, fileId }: Omit<DeliveryBatch, 'bytes'>): Promise<Outgoing[]> {
    return this.site.ledger
      .selectFrom('deliveries')
      .leftJoin('outputs', 'outputs.id', 'deliveries.output_id')
      .selectAll('deliveries')
      .select('outputs.path')
      .where('mailbox', '=', mailbox)
      .where('deliveries.file_id', fileId === null ? 'is' : '=', fileId)
      .where('state', 'in', ['pending', 'staged'])
      .where('due_at', '<>', NEVER_DUE)
      .orderBy('deliveries.id')
      .limit(ROWS_PER_STATEMENT)
      .execute();
  }

  private folder(config: Config, mailbox: string): FolderOutbox {
    return new FolderOutbox(outboundFolder(config, mailbox), config.groupAccess ? 0o660 : 0o600, this.site.node);
  }

  private async open(config: Config, mailbox: string): Promise<Outbox> {
    const settings = settingsOf(config, mailbox);
    // Its folder may still be there, with nobody to read it.
    if (!settings) throw new UsageError(`${mailbox} is no longer in the configuration`);
    const { push } = settings;
    if (!push) return this.folder(config, mailbox);
    const session = await connectTo(config, mailbox, 'push', { signal: this.signal });
    return new SftpOutbox(session, JSON.stringify([push.host, push.port, push.username, push.folder]));
  }

  /** What was staged before the mailbox moved to another server or folder may have gone, or not. A person has to say. */
  private async withoutMisplaced(outbox: Outbox, rows: Outgoing[]): Promise<Outgoing[]> {
    const misplaced = rows.filter(({ state, staged_as }) => state === 'staged' && !outbox.owns(staged_as as string));
    if (misplaced.length === 0) return rows;
    await this.site.ledger.transaction().execute(async (within) => {
      await within
        .updateTable('deliveries')
        .set({ state: 'delivered', staged_as: null, in_doubt: 1 })
        .where('id', 'in', idsOf(misplaced))
        .execute();
      await recordEvent(within, rows[0].file_id, 'in-doubt', `${rows[0].mailbox} moved while a delivery was staged`);
    });
    return rows.filter((row) => !misplaced.includes(row));
  }

  /** The same only for the same bytes, which the mailbox's settings may shape, and never for another gateway's. */
  private resumeKey(config: Config, { id, mailbox, path, ctr }: Outgoing): string {
    const settings = { ...settingsOf(config, mailbox), push: undefined, poll: undefined };
    return JSON.stringify([config.archive, config.layouts, id, mailbox, path, ctr, settings]);
  }

  private async stage(config: Config, outbox: Outbox, drop: Drop, rows: readonly Outgoing[]): Promise<void> {
    if (rows.length === 0) return;
    const { ledger, node } = this.site;
    const names: string[] = [];
    let committing = false;
    try {
      for (const row of rows) {
        row.name = await drop.name(row);
        const record = (staged_as: string): Promise<unknown> =>
          ledger
            .updateTable('deliveries')
            .set({ staged_as })
            .where('id', '=', row.id)
            .where('state', '=', 'pending')
            .execute();
        const handover = node === undefined ? undefined : { earlier: row.staged_as, record };
        names.push(await outbox.stage(await drop.content(row), this.resumeKey(config, row), handover));
      }
      await outbox.sync();
      committing = true;
      await ledger.transaction().execute(async (within) => {
        for (const [at, row] of rows.entries()) {
          row.staged_as = names[at];
          const { numUpdatedRows } = await within
            .updateTable('deliveries')
            .set({ state: 'staged', staged_as: names[at], name: row.name })
            .where('id', '=', row.id)
            .where('state', '=', 'pending')
            .executeTakeFirstOrThrow();
          if (numUpdatedRows === 0n) throw new UsageError('a node with other settings has delivered it');
        }
      });
    } catch (error) {
      // A commit that failed for any other cause than room may still have happened, so a later sweep has to judge.
      const failed = !committing || (isDiskFull(error) && (await this.intended(names).catch(() => names)).length === 0);
      if (failed) for (const name of names) await outbox.discard(name).catch(() => undefined);
      throw error;
    }
  }

  private async publish(outbox: Outbox, drop: Drop, rows: readonly Outgoing[]): Promise<void> {
    const { ledger } = this.site;
    for (const row of rows) {
      if (!(await outbox.has(row.staged_as as string))) {
        // An earlier attempt renamed it, and its consumer may have taken it since.
        if (row.state === 'staged') continue;
        // This attempt staged it, so something else has removed it.
        await ledger
          .updateTable('deliveries')
          .set({ state: 'pending', staged_as: null })
          .where('id', 'in', await this.vanished(outbox, rows.slice(rows.indexOf(row))))
          .execute();
        throw new UsageError('a hidden file was removed before it was delivered; leave names that start with a dot');
      }
      const wanted = row.name;
      // A paused node that resumes may still make this same rename.
      const isStaged = (): Promise<boolean> => outbox.has(row.staged_as as string);
      for (let copy = 2; (await outbox.has(row.name)) && (await isStaged()); copy++) {
        row.name = await drop.otherName(row, wanted, copy);
        await ledger.updateTable('deliveries').set({ name: row.name }).where('id', '=', row.id).execute();
      }
      await outbox.publish(row.staged_as as string, row.name).catch(async (error) => {
        if (row.state !== 'staged' || (await isStaged())) throw error;
      });
    }
    // This also fails where the folder itself is gone, as an unmounted share's is, so that is never taken for delivery.
    await outbox.sync();
    for (const row of rows) await drop.afterPublish(outbox, row);
    await ledger.transaction().execute(async (within) => {
      const done = { state: 'delivered', delivered_at: new Date().toISOString(), error: null } as const;
      await within.updateTable('deliveries').set(done).where('id', 'in', idsOf(rows)).execute();
      const kinds = [...new Set(rows.map(({ path, name }) => parse(path ?? name).ext.slice(1)))];
      await recordEvent(within, rows[0].file_id, 'delivered', `${kinds.join(', ')} to ${rows[0].mailbox}`);
    });
  }

  private async vanished(outbox: Outbox, rows: readonly DeliveryRow[]): Promise<number[]> {
    const ids: number[] = [];
    for (const { id, state, staged_as } of rows)
      if (state === 'pending' && !(await outbox.has(staged_as as string))) ids.push(id);
    return ids;
  }

  private async postpone(rows: readonly DeliveryRow[], error: unknown, unreachable: boolean): Promise<void> {
    const [{ mailbox, failures, file_id }] = rows;
    const wait = isDiskFull(error) ? 1000 : Math.min(1000 * 2 ** failures, LONGEST_WAIT_MS);
    const later = new Date(Date.now() + wait).toISOString();
    const held = failures + 1 >= (settingsOf(this.site.config, mailbox)?.push?.attempts ?? Infinity);
    const cause = describeError(error);
    await this.site.ledger.transaction().execute(async (within) => {
      const waiting = within.updateTable('deliveries').where('state', 'in', ['pending', 'staged']);
      // The whole backlog waits, or each round of it would try a login of its own, and could lock the account.
      if (unreachable)
        await waiting.set({ due_at: later }).where('mailbox', '=', mailbox).where('due_at', '<', later).execute();
      await waiting
        .set({ failures: sql`failures + 1`, error: cause, due_at: held ? NEVER_DUE : later })
        .where('id', 'in', idsOf(rows))
        .execute();
      if (held) await recordEvent(within, file_id, 'held', `the push to ${mailbox} keeps failing: ${cause}`);
    });
  }
}

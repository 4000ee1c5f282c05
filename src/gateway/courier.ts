// Delivers each output exactly once: stage it, sync it, commit the intent, then rename.
import { parse } from 'node:path';
import { sql } from 'kysely';
import { UsageError } from '../core/errors.js';
import { batches, ROWS_PER_STATEMENT, recordEvent } from '../ledger/records.js';
import type { DeliveryRow } from '../ledger/schema.js';
import { isDiskFull } from '../transport/durable.js';
import { FolderOutbox, type Outbox } from '../transport/outbox.js';
import { type Drop, dropOf, type Parcel } from './drop.js';
import { describeError } from './log.js';
import { mailboxesOf, outboundFolder } from './mailboxes.js';
import type { Site } from './site.js';

const LONGEST_WAIT_MS = 300_000;

/** One file's deliveries to one mailbox, which go together and in order. */
export interface Round {
  readonly mailbox: string;
  readonly fileId: number | null;
  readonly bytes: number;
}

export class Courier {
  constructor(private readonly site: Site) {}

  async due(limit: number): Promise<Round[]> {
    const rows = await this.site.ledger
      .selectFrom('deliveries')
      .leftJoin('outputs', 'outputs.id', 'deliveries.output_id')
      .select(({ fn }) => ['mailbox', 'deliveries.file_id as fileId', fn.max('outputs.bytes').as('bytes')])
      .where('state', 'in', ['pending', 'staged'])
      .where('due_at', '<=', new Date().toISOString())
      .groupBy(['mailbox', 'deliveries.file_id'])
      .orderBy(({ fn }) => fn.min('deliveries.id'))
      .limit(limit)
      .execute();
    return rows.map((row) => ({ ...row, bytes: row.bytes ?? 0 }));
  }

  /** Gives how many were delivered. A failure is recorded, to be tried again later, and then thrown. */
  async deliver(round: Round): Promise<number> {
    const { ledger } = this.site;
    const rows = await ledger
      .selectFrom('deliveries')
      .leftJoin('outputs', 'outputs.id', 'deliveries.output_id')
      .selectAll('deliveries')
      .select('outputs.path')
      .where('mailbox', '=', round.mailbox)
      .where('deliveries.file_id', round.fileId === null ? 'is' : '=', round.fileId)
      .where('state', 'in', ['pending', 'staged'])
      .orderBy('deliveries.id')
      .limit(ROWS_PER_STATEMENT)
      .execute();
    if (rows.length === 0) return 0;
    try {
      const outbox = this.outbox(round.mailbox);
      const drop = dropOf(this.site, round.mailbox);
      await this.stage(
        outbox,
        drop,
        rows.filter(({ state }) => state === 'pending'),
      );
      await this.publish(outbox, drop, rows);
      return rows.length;
    } catch (error) {
      await this.postpone(rows, error).catch(() => undefined);
      throw error;
    }
  }

  /** Judges the staged files that an earlier process left. Only for when nothing is being staged. */
  async sweep(): Promise<void> {
    const { config, ledger } = this.site;
    for (const { name } of mailboxesOf(config)) {
      const outbox = this.outbox(name);
      for (const names of batches(await outbox.stagedNames().catch(() => []))) {
        // One that is still here was never renamed, even if it was taken for delivered while its share was unmounted.
        const intended = await ledger
          .updateTable('deliveries')
          .set({ state: 'staged', delivered_at: null })
          .where('staged_as', 'in', names)
          .where('state', 'in', ['staged', 'delivered'])
          .returning('staged_as')
          .execute();
        for (const staged of names) if (!intended.some((row) => row.staged_as === staged)) await outbox.discard(staged);
      }
    }
    // What failed before a restart may be what the restart has mended.
    await ledger
      .updateTable('deliveries')
      .set({ due_at: new Date().toISOString() })
      .where('state', 'in', ['pending', 'staged'])
      .execute();
  }

  private outbox(mailbox: string): Outbox {
    const { config } = this.site;
    return new FolderOutbox(outboundFolder(config, mailbox), config.groupAccess ? 0o660 : 0o600);
  }

  private async stage(outbox: Outbox, drop: Drop, rows: readonly Parcel[]): Promise<void> {
    if (rows.length === 0) return;
    const { ledger } = this.site;
    const names: string[] = [];
    let committing = false;
    try {
      for (const row of rows) {
        row.name = await drop.name(row);
        names.push(await outbox.stage(await drop.content(row)));
      }
      await outbox.sync();
      committing = true;
      await ledger.transaction().execute(async (within) => {
        for (const [at, row] of rows.entries()) {
          row.staged_as = names[at];
          await within
            .updateTable('deliveries')
            .set({ state: 'staged', staged_as: names[at], name: row.name })
            .where('id', '=', row.id)
            .execute();
        }
      });
    } catch (error) {
      // A commit that failed for any other cause than room may still have happened, so a later sweep has to judge.
      if (!committing || isDiskFull(error)) for (const name of names) await outbox.discard(name).catch(() => undefined);
      throw error;
    }
  }

  private async publish(outbox: Outbox, drop: Drop, rows: readonly Parcel[]): Promise<void> {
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
      const { name, ext } = parse(row.name);
      for (let copy = 2; await outbox.has(row.name); copy++) {
        row.name = `${name}_${copy}${ext}`;
        await ledger.updateTable('deliveries').set({ name: row.name }).where('id', '=', row.id).execute();
      }
      await outbox.publish(row.staged_as as string, row.name);
    }
    // This also fails where the folder itself is gone, as an unmounted share's is, so that is never taken for delivery.
    await outbox.sync();
    for (const row of rows) await drop.afterPublish(outbox, row);
    await ledger.transaction().execute(async (within) => {
      const done = { state: 'delivered', delivered_at: new Date().toISOString(), error: null } as const;
      await within
        .updateTable('deliveries')
        .set(done)
        .where(
          'id',
          'in',
          rows.map(({ id }) => id),
        )
        .execute();
      const kinds = [...new Set(rows.map(({ name }) => parse(name).ext.slice(1)))];
      await recordEvent(within, rows[0].file_id, 'delivered', `${kinds.join(', ')} to ${rows[0].mailbox}`);
    });
  }

  private async vanished(outbox: Outbox, rows: readonly DeliveryRow[]): Promise<number[]> {
    const ids: number[] = [];
    for (const { id, state, staged_as } of rows)
      if (state === 'pending' && !(await outbox.has(staged_as as string))) ids.push(id);
    return ids;
  }

  private async postpone(rows: readonly DeliveryRow[], error: unknown): Promise<void> {
    const wait = isDiskFull(error) ? 1000 : Math.min(1000 * 2 ** rows[0].failures, LONGEST_WAIT_MS);
    await this.site.ledger
      .updateTable('deliveries')
      .set({
        failures: sql`failures + 1`,
        error: describeError(error),
        due_at: new Date(Date.now() + wait).toISOString(),
      })
      .where(
        'id',
        'in',
        rows.map(({ id }) => id),
      )
      .execute();
  }
}

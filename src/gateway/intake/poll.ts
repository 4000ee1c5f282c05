// One look at a mailbox's remote folder. A file is removed there only once it is in the archive and the ledger.
import { join } from 'node:path';
import { setTimeout as sleep } from 'node:timers/promises';
import { UsageError } from '../../core/errors.js';
import { newToken } from '../../site/archive.js';
import { inboundFolder, inboxRules, type Mailbox } from '../../site/mailboxes.js';
import { connectTo } from '../../site/remotes.js';
import { hasTrailer } from '../../translate/wholeness.js';
import { Inbox, type InboxRules } from '../../transport/inbox.js';
import { bytesOf } from '../../transport/outbox.js';
import type { RemoteFolder, RemoteStats } from '../../transport/transport.js';
import { Triggers, triggersOf } from '../../transport/triggers.js';
import type { WorkSite } from '../scheduling/cluster.js';
import { admitFile } from './admit-file.js';
import { type Download, Downloads, type Leftover, NOTE_NAME } from './downloads.js';
import { handIn } from './hand-in.js';
import { nameOf, RemoteRemoval } from './remote-removal.js';

interface RemoteName {
  /** As its sender gave it. */
  readonly name: string;
  /** In the remote folder: the same, until it is set aside. */
  readonly entry: string;
}

interface RemoteFile extends RemoteName {
  readonly stats: RemoteStats;
}

/** When each file that lacks its trailer was first seen as it is now, by its look. */
export type Unfinished = ReadonlyMap<string, number>;

const isSame = (now: RemoteStats | undefined, before: { size: number; mtime?: number }): boolean =>
  now?.size === before.size && now.mtime === before.mtime;

const lookOf = ({ entry, stats }: RemoteFile): string => `${stats.size}/${stats.mtime}/${entry}`;

const brokenOff = (holders: readonly string[]): UsageError =>
  new UsageError(
    `a download broke off, and the server no longer has that file. Have its sender send it again, then remove ${holders.join(' and ')}; ${NOTE_NAME} there has its name`,
  );

export class Poll {
  /** For the next poll. */
  readonly unfinished = new Map<string, number>();
  private remote!: RemoteFolder;
  private removal!: RemoteRemoval;
  private readonly triggers: Triggers;
  private asideTriggers: string[] = [];
  private readonly rules: InboxRules;
  /** Where a download waits to be archived, out of every sender's reach. */
  private readonly inbox: Inbox;
  private readonly downloads: Downloads;
  private readonly failures: unknown[] = [];

  constructor(
    private readonly site: WorkSite,
    private readonly mailbox: Mailbox,
    private readonly signal: AbortSignal,
    private readonly onArchived: (fileId: number) => void,
    private readonly onDoubt: () => Promise<void>,
  ) {
    const { config } = site;
    this.rules = inboxRules(config, mailbox);
    // Not in a node's own folder, which is removed when the node has gone.
    this.downloads = new Downloads(join(config.archive, '.fetching', mailbox.name));
    this.inbox = new Inbox(this.downloads.folder, this.rules);
    const folder = { listFiles: () => this.listFiles(), lookAt: (entry: string) => this.lookAt(entry) };
    this.triggers = new Triggers(folder, this.rules.trigger);
  }

  /** A file that fails holds up no other; its failure is thrown at the end. The last poll waits for unfinished files. */
  async run(earlier: Unfinished, isLast: boolean): Promise<void> {
    const { settleMs, incompleteMs } = this.rules;
    this.remote = (await connectTo(this.site.config, this.mailbox.name, 'poll', { signal: this.signal })).folder;
    this.removal = new RemoteRemoval(this.site, this.remote, this.onDoubt);
    try {
      // Before the survey, which forgets what was archived under a name that has gone.
      const broken: string[] = [];
      for (const leftover of await this.downloads.leftovers())
        if (!(await this.takeUp(leftover))) broken.push(leftover.holder);
      if (broken.length > 0) this.failures.push(brokenOff(broken));
      const files = await this.survey();
      const seen = performance.now();
      await this.each(files, seen + settleMs, async (file) => {
        const since = earlier.get(lookOf(file));
        const overdue = performance.now() >= (since ?? seen) + incompleteMs;
        if ((since !== undefined && !overdue) || (await this.fetch(file, overdue)) === 'unfinished')
          this.unfinished.set(lookOf(file), since ?? seen);
      });
      const left = files.filter((file) => isLast && this.unfinished.has(lookOf(file)));
      await this.each(left, seen + incompleteMs, (file) => this.fetch(file, true));
      await this.sweepTriggers();
      if (this.failures.length > 0) throw this.failures[0];
    } finally {
      this.remote.close();
      await this.downloads.removeIfEmpty();
    }
  }

  private async each<T>(items: readonly T[], notBefore: number, work: (item: T) => Promise<unknown>): Promise<void> {
    const { signal } = this;
    const wait = notBefore - performance.now();
    if (items.length > 0 && wait > 0) await sleep(wait, undefined, { signal }).catch(() => signal.throwIfAborted());
    for (const item of items) {
      await work(item).catch((error: unknown) => {
        if (this.remote.ended) throw error;
        this.failures.push(error);
      });
    }
  }

  /** Deals with a download that a kill or a fault left. False if it broke off, and cannot be made again. */
  private async takeUp({ holder, wanted, download }: Leftover): Promise<boolean> {
    const file = { name: nameOf(wanted.entry), entry: wanted.entry };
    const now = await this.remote.stat(file.entry);
    if (isSame(now, wanted)) await this.downloads.remove(holder);
    else if (!download) return false;
    else if (now) await this.keepIfReplaced(file, download, now);
    else await this.keep(file.name, download);
    return true;
  }

  /** The files to take, oldest first. */
  private async survey(): Promise<RemoteFile[]> {
    const { ledger } = this.site;
    const entries = new Set(await this.remote.list());
    const names = new Set([...entries].map(nameOf));
    // A kill may have come between a removal and its record.
    const known = await ledger.selectFrom('fetches').select('name').where('mailbox', '=', this.mailbox.name).execute();
    for (const { name } of known) if (!names.has(name)) await this.forget(name);
    // A trigger that a node set aside too late is still its file's trigger.
    const triggers = [...entries].filter((entry) => this.isTrigger(entry));
    this.asideTriggers = triggers.filter((entry) => entry !== nameOf(entry));
    const signals = new Set(triggers.map(nameOf));
    const isTriggered = async (entry: string): Promise<boolean> =>
      !this.rules.trigger || entry !== nameOf(entry) || this.triggers.note(entry, signals);
    const files: RemoteFile[] = [];
    await this.each(
      [...entries].filter((entry) => this.inbox.isCandidate(entry)),
      0,
      async (entry) => {
        if (!(await isTriggered(entry))) return;
        const stats = await this.remote.stat(entry);
        if (!stats && entry.includes('\uFFFD'))
          throw new UsageError("a remote file's name is not UTF-8; have it renamed");
        if (!stats?.isFile()) return;
        if (stats.size === undefined) throw new UsageError("the server does not give a file's size");
        files.push({ name: nameOf(entry), entry, stats });
      },
    );
    return files.sort((a, b) => a.stats.mtime - b.stats.mtime || a.name.localeCompare(b.name));
  }

  /** One that has changed is left for the next poll. A download is dropped only if the server is seen to have it still. */
  private async fetch(file: RemoteFile, evenUnfinished: boolean): Promise<'taken' | 'changed' | 'unfinished'> {
    const { name, entry, stats } = file;
    if (!isSame(await this.remote.stat(entry), stats)) return 'changed';
    const download = await this.download(entry, stats);
    const now = await this.lookAfter(file, download);
    if (!now) {
      // Some servers remove a file once it has been read.
      await this.keep(name, download);
      await this.forget(name, download.sha256);
      await this.spendTriggers(name);
      return 'taken';
    }
    if (!isSame(now, stats)) return this.keepIfReplaced(file, download, now).then(() => 'changed');
    if (!evenUnfinished && !(await hasTrailer(download.path)))
      return this.downloads.discard(download).then(() => 'unfinished');
    await this.archive(name, download.sha256, download.path);
    await this.downloads.discard(download);
    const removed = await this.removal.remove(entry, async (it) => isSame(await this.remote.stat(it), stats));
    if (removed === undefined) return 'changed';
    // Another file of its name may be there, set aside or not, and archived already.
    await this.forget(name, removed === name ? undefined : download.sha256);
    await this.spendTriggers(name);
    return 'taken';
  }

  /** If the server does not answer, it may no longer have the file. */
  private lookAfter({ name, entry }: RemoteName, download: Download): Promise<RemoteStats | undefined> {
    return this.remote.stat(entry).catch(async (error) => {
      await this.keep(name, download);
      throw error;
    });
  }

  /** A file that has only grown still starts with what was downloaded. To find out, it is read again. */
  private async keepIfReplaced(file: RemoteName, first: Download, now: RemoteStats): Promise<void> {
    const { name, entry } = file;
    if (now.size < first.bytes) return this.keep(name, first);
    const second = await this.download(entry, now, first.bytes).catch(async (error) => {
      await this.keep(name, first);
      throw error;
    });
    if (second.startSha256 !== first.sha256) await this.keep(name, first);
    else await this.downloads.discard(first);
    const last = await this.lookAfter(file, second);
    if (!last || last.size < second.bytes) await this.keep(name, second);
    else await this.downloads.discard(second);
  }

  /** Archives what may be the last copy. If that fails, it waits in the inbound folder, which needs no ledger. */
  private async keep(name: string, download: Download): Promise<void> {
    const { sha256, path } = download;
    await this.archive(name, sha256, path).catch(async (error) => {
      const inbound = inboundFolder(this.site.config, this.mailbox.name);
      await handIn(inbound, Buffer.from(name).toString('latin1'), bytesOf({ path, firstRecord: undefined }));
      await this.downloads.discard(download);
      throw error;
    });
    await this.downloads.discard(download);
  }

  private download(entry: string, { size, mtime }: RemoteStats, startBytes = 0): ReturnType<Downloads['save']> {
    return this.downloads.save({ entry, size, mtime }, this.remote.read(entry, size), startBytes);
  }

  /** The token is committed first, so that the same bytes under the same name are admitted once, whatever follows. */
  private async archive(name: string, sha256: string, path: string): Promise<void> {
    const { ledger } = this.site;
    const { token, archived } = await ledger
      .insertInto('fetches')
      .values({ mailbox: this.mailbox.name, name, sha256, token: newToken() })
      .onConflict((conflict) => conflict.columns(['mailbox', 'name', 'sha256']).doUpdateSet({ name }))
      .returning(['token', 'archived'])
      .executeTakeFirstOrThrow();
    if (archived) return;
    const taken = { token, name: Buffer.from(name).toString('latin1'), path: Buffer.from(path) };
    const id = await admitFile(this.site, this.mailbox, this.inbox, taken);
    const kept = await ledger.selectFrom('files').select('sha256').where('id', '=', id).executeTakeFirstOrThrow();
    if (kept.sha256 !== sha256) {
      // A node never replaces an original, not even half of one that a kill left before the ledger was moved.
      await this.forget(name, sha256);
      throw new UsageError('the archive had part of a file already, so it will be fetched again');
    }
    await ledger.updateTable('fetches').set({ archived: 1 }).where('token', '=', token).execute();
    this.onArchived(id);
  }

  private async forget(name: string, sha256?: string): Promise<void> {
    await this.site.ledger
      .deleteFrom('fetches')
      .where('mailbox', '=', this.mailbox.name)
      .where('name', '=', name)
      .$if(sha256 !== undefined, (query) => query.where('sha256', '=', sha256 as string))
      .execute();
  }

  private isTrigger(entry: string): boolean {
    return this.rules.trigger !== undefined && entry.endsWith(this.rules.trigger);
  }

  private async lookAt(entry: string): Promise<string | undefined> {
    const stats = await this.remote.stat(entry);
    return stats && `${stats.size}/${stats.mtime}`;
  }

  private async spendTriggers(name: string): Promise<void> {
    for (const trigger of await this.triggers.spentBy(name)) await this.removal.remove(trigger, async () => true);
  }

  /** Removes the triggers that were left set aside, once no file waits on them. */
  private async sweepTriggers(): Promise<void> {
    if (this.asideTriggers.length === 0) return;
    const needed = new Set((await this.listFiles()).flatMap((it) => triggersOf(it, this.rules.trigger)));
    for (const entry of this.asideTriggers) if (!needed.has(nameOf(entry))) await this.remote.remove(entry);
  }

  private async listFiles(): Promise<string[]> {
    return (await this.remote.list()).filter((entry) => this.inbox.isCandidate(entry));
  }
}

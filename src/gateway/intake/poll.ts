// One look at a mailbox's remote folder. A file is removed there only once it is in the archive and the ledger.
import { createHash } from 'node:crypto';
import { rm, writeFile } from 'node:fs/promises';
import { join } from 'node:path';
import { setTimeout as sleep } from 'node:timers/promises';
import { UsageError } from '../../core/errors.js';
import { readNodeIds } from '../../ledger/nodes/nodes.js';
import { newToken, nodeFolder } from '../../site/archive.js';
import { inboxRules, type Mailbox } from '../../site/mailboxes.js';
import { connectTo } from '../../site/remotes.js';
import { hasTrailer } from '../../translate/wholeness.js';
import { makeFolder } from '../../transport/durable.js';
import { Inbox, type InboxRules } from '../../transport/inbox.js';
import { randomName } from '../../transport/node-tag.js';
import type { RemoteFolder, RemoteStats } from '../../transport/transport.js';
import type { WorkSite } from '../scheduling/cluster.js';
import { admitFile } from './admit-file.js';

interface RemoteFile {
  /** As its sender gave it. */
  readonly name: string;
  /** In the remote folder: the same, until it is set aside. */
  readonly entry: string;
  readonly stats: RemoteStats;
}

/** When each file that lacks its trailer was first seen as it is now, by its look. */
export type Unfinished = ReadonlyMap<string, number>;

/** How old a look at a remote file may be when a node removes it. */
const FRESH_MS = 5000;

/** With no dot before it, since some servers do not list such names. */
const asideName = (name: string): string => `claimgate-fetched-${randomName(8, undefined)}-${name}`;
const nameOf = (entry: string): string => entry.replace(/^claimgate-fetched-[0-9a-f]{16}-/, '');

const lookOf = ({ entry, stats }: RemoteFile): string => `${stats.size}/${stats.mtime}/${entry}`;

export class Poll {
  /** For the next poll. */
  readonly unfinished = new Map<string, number>();
  private remote!: RemoteFolder;
  private readonly rules: InboxRules;
  /** Where a download waits to be archived, out of every sender's reach. */
  private readonly inbox: Inbox;
  private readonly failures: unknown[] = [];

  constructor(
    private readonly site: WorkSite,
    private readonly mailbox: Mailbox,
    private readonly signal: AbortSignal,
    private readonly onArchived: (fileId: number) => void,
  ) {
    const { config, node } = site;
    this.rules = inboxRules(config, mailbox);
    const home = node === undefined ? config.archive : nodeFolder(config.archive, node);
    this.inbox = new Inbox(join(home, '.fetching', mailbox.name), this.rules);
  }

  /** A file that fails holds up no other; its failure is thrown at the end. The last poll waits for unfinished files. */
  async run(earlier: Unfinished, isLast: boolean): Promise<void> {
    const { settleMs, incompleteMs } = this.rules;
    this.remote = (await connectTo(this.site.config, this.mailbox.name, 'poll', { signal: this.signal })).folder;
    try {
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
      if (this.failures.length > 0) throw this.failures[0];
    } finally {
      this.remote.close();
      await rm(this.inbox.folder, { recursive: true, force: true });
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

  /** The files to take, oldest first. */
  private async survey(): Promise<RemoteFile[]> {
    const { ledger } = this.site;
    const entries = new Set(await this.remote.list());
    const names = new Set([...entries].map(nameOf));
    // A kill may have come between a removal and its record.
    const known = await ledger.selectFrom('fetches').select('name').where('mailbox', '=', this.mailbox.name).execute();
    for (const { name } of known) if (!names.has(name)) await this.forget(name);
    const isTriggered = (entry: string): boolean =>
      !this.rules.trigger || entry !== nameOf(entry) || this.inbox.triggersOf(entry).some((it) => entries.has(it));
    const files: RemoteFile[] = [];
    await this.each(
      [...entries].filter((entry) => this.inbox.isCandidate(entry) && isTriggered(entry)),
      0,
      async (entry) => {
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

  /** One that has changed is left for the next poll. */
  private async fetch(file: RemoteFile, evenUnfinished: boolean): Promise<'taken' | 'changed' | 'unfinished'> {
    if (!(await this.isUnchanged(file))) return 'changed';
    const path = join(this.inbox.folder, 'download');
    const sha256 = await this.download(file, path);
    if (!(await this.isUnchanged(file))) return 'changed';
    if (!evenUnfinished && !(await hasTrailer(path))) return 'unfinished';
    await this.archive(file.name, sha256, path);
    const removable = await this.setAside(file);
    if (!removable || !(await this.mayRemove(removable))) return 'changed';
    await this.remote.remove(removable.entry);
    // Another file of its name may be there, set aside or not, and archived already.
    await this.forget(file.name, removable.entry === file.name ? undefined : sha256);
    await this.spendTriggers(file.name);
    return 'taken';
  }

  /**
   * A node's removal may come late, after a pause, and so goes by a name that no other file will have. A late rename
   * loses nothing, since the next poll takes what was set aside. A file that the server will not rename stays as it is.
   */
  private async setAside(file: RemoteFile): Promise<RemoteFile | undefined> {
    if (this.site.node === undefined || file.entry !== file.name) return file;
    if (!(await this.mayRemove(file))) return undefined;
    const entry = asideName(file.name);
    return this.remote.rename(file.name, entry).then(
      () => ({ ...file, entry }),
      () => file,
    );
  }

  private async mayRemove(file: RemoteFile): Promise<boolean> {
    const looked = performance.now();
    return (await this.isUnchanged(file)) && this.isFresh(looked);
  }

  private async isUnchanged({ entry, stats }: RemoteFile): Promise<boolean> {
    const now = await this.remote.stat(entry);
    return now?.size === stats.size && now.mtime === stats.mtime;
  }

  /** After a pause, another node may have removed a file, and its sender put the next under the same name. */
  private async isFresh(looked: number): Promise<boolean> {
    const { ledger, node } = this.site;
    return node === undefined || ((await readNodeIds(ledger)).has(node) && performance.now() < looked + FRESH_MS);
  }

  /** Gives the SHA-256. */
  private async download({ entry, stats }: RemoteFile, path: string): Promise<string> {
    const hash = createHash('sha256');
    async function* hashed(pieces: AsyncIterable<Buffer>): AsyncIterable<Buffer> {
      for await (const piece of pieces) {
        hash.update(piece);
        yield piece;
      }
    }
    await makeFolder(this.inbox.folder);
    await writeFile(path, hashed(this.remote.read(entry, stats.size)), { mode: 0o600 });
    return hash.digest('hex');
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

  private async spendTriggers(name: string): Promise<void> {
    if (!this.rules.trigger) return;
    const names = await this.remote.list();
    const looked = performance.now();
    for (const trigger of this.inbox.spentTriggers(name, names))
      if (names.includes(trigger) && (await this.isFresh(looked))) await this.remote.remove(trigger);
  }
}

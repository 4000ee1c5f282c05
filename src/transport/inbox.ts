// A watched folder. Only scanning is trusted: events fire too early, stop for a reused name, and never come over NFS.
import type { Stats } from 'node:fs';
import { lstat, mkdir, readdir, rename, rm, rmdir, unlink } from 'node:fs/promises';
import { join, sep } from 'node:path';
import { hasTrailer } from '../translate/wholeness.js';
import { ignoring, syncFolder } from './durable.js';

export interface InboxRules {
  /** How long a file must stay unchanged. */
  readonly settleMs: number;
  /** The same, for one that lacks its trailer. */
  readonly incompleteMs: number;
  /** With this, a file is taken only once another has its name and this ending. */
  readonly trigger: string | undefined;
}

/** A file that is ready. Names are Latin-1 strings of their bytes, since not every name is UTF-8. */
export interface Arrival {
  readonly name: string;
  readonly bytes: number;
  readonly trigger: string | undefined;
}

/** A file that has been moved out of its sender's reach, into a hidden folder named by its token. */
export interface Taken {
  readonly token: string;
  readonly name: string;
  readonly path: Buffer;
}

interface Sighting {
  readonly look: string;
  /** By this machine's steady clock, since a file server's may be wrong. */
  readonly since: number;
  whole?: boolean;
}

const TAKEN_PREFIX = '.claimgate-taken-';
/** What editors, browsers, transfer programs and desktops leave about. */
const WORK_IN_PROGRESS =
  /^(\.|~\$)|(~|\.(tmp|temp|part|partial|filepart|crdownload|swp))$|^(thumbs\.db|desktop\.ini)$/i;

const lookOf = (stats: Stats): string => `${stats.ino}/${stats.size}/${stats.mtimeMs}/${stats.ctimeMs}`;

export class Inbox {
  /** Files that will be ready if they stay as they are. */
  settling = 0;
  /** Entries that are not plain files, and are never taken. */
  strangers = 0;
  private sightings = new Map<string, Sighting>();

  constructor(
    readonly folder: string,
    private readonly rules: InboxRules,
  ) {}

  /** The files that are ready, oldest first, and the tokens of any that were taken and are still here. */
  async scan(): Promise<{ readonly ready: Arrival[]; readonly tokens: string[] }> {
    const names = new Set(await readdir(this.folder, 'latin1'));
    const previous = this.sightings;
    const { trigger: ending } = this.rules;
    const ready: (Arrival & { readonly changed: number })[] = [];
    this.sightings = new Map();
    let [settling, strangers] = [0, 0];
    for (const name of names) {
      if (WORK_IN_PROGRESS.test(name) || (ending && name.endsWith(ending))) continue;
      const stats = await lstat(this.pathOf(name)).catch(ignoring('ENOENT', 'ESTALE'));
      if (stats && !stats.isFile()) strangers++;
      const trigger =
        ending && [name, name.replace(/\.[^.]*$/, '')].map((stem) => stem + ending).find((it) => names.has(it));
      if (!stats?.isFile() || (ending && !trigger)) continue;
      const look = lookOf(stats);
      const before = previous.get(name);
      const sighting = before?.look === look ? before : { look, since: performance.now() };
      this.sightings.set(name, sighting);
      if (await this.isReady(name, sighting, Boolean(trigger)))
        ready.push({ name, bytes: stats.size, trigger, changed: stats.mtimeMs });
      else settling++;
    }
    [this.settling, this.strangers] = [settling, strangers];
    const tokens = [...names]
      .filter((name) => name.startsWith(TAKEN_PREFIX))
      .map((name) => name.slice(TAKEN_PREFIX.length));
    return { ready: ready.sort((a, b) => a.changed - b.changed || a.name.localeCompare(b.name)), tokens };
  }

  /** Renames a file away, so that its name can be used again. Undefined if it has gone or changed since the scan. */
  async take({ name, trigger }: Arrival, token: string): Promise<Taken | undefined> {
    const stats = await lstat(this.pathOf(name)).catch(ignoring('ENOENT'));
    if (!stats || this.sightings.get(name)?.look !== lookOf(stats)) return undefined;
    const taken = { token, name, path: this.pathOf(name, token) };
    await mkdir(this.holder(token), { mode: 0o700 });
    try {
      await rename(this.pathOf(name), taken.path);
    } catch (error) {
      await rmdir(this.holder(token));
      return ignoring('ENOENT')(error);
    }
    this.sightings.delete(name);
    await Promise.all([syncFolder(this.folder), syncFolder(this.holder(token))]);
    if (trigger && !this.isShared(trigger)) await unlink(this.pathOf(trigger)).catch(ignoring('ENOENT'));
    return taken;
  }

  /** A file that was taken before a restart. Undefined if only its folder is left. */
  async find(token: string): Promise<Taken | undefined> {
    const [name] = (await readdir(this.holder(token), 'latin1').catch(ignoring('ENOENT', 'ENOTDIR'))) ?? [];
    return name === undefined ? undefined : { token, name, path: this.pathOf(name, token) };
  }

  /** Once the archive and the ledger have the file. */
  async release(token: string): Promise<void> {
    await rm(this.holder(token), { recursive: true, force: true });
  }

  private async isReady(name: string, sighting: Sighting, triggered: boolean): Promise<boolean> {
    const still = performance.now() - sighting.since;
    if (still < this.rules.settleMs && !triggered) return false;
    // A file that cannot be read now is taken all the same, so that the fault is reported.
    sighting.whole ??= await hasTrailer(this.pathOf(name)).catch(() => true);
    return sighting.whole || still >= this.rules.incompleteMs;
  }

  /** Whether another file waits on this trigger, as `a.837` and `a.276` both do on `a.done`. */
  private isShared(trigger: string): boolean {
    return [...this.sightings.keys()].some((name) => name.replace(/\.[^.]*$/, '') + this.rules.trigger === trigger);
  }

  private holder(token: string): string {
    return join(this.folder, TAKEN_PREFIX + token);
  }

  private pathOf(name: string, token?: string): Buffer {
    return Buffer.concat([
      Buffer.from((token === undefined ? this.folder : this.holder(token)) + sep),
      Buffer.from(name, 'latin1'),
    ]);
  }
}

// Removes what a poll has taken from a server, which cannot check that a node that was paused still has its job.
import { readNodeIds } from '../../ledger/nodes/nodes.js';
import { randomName } from '../../transport/node-tag.js';
import type { RemoteFolder } from '../../transport/transport.js';
import type { WorkSite } from '../scheduling/cluster.js';

/** How old a look at a remote file may be when a node removes it. */
const FRESH_MS = 5000;

/** With no dot before it, since some servers do not list such names. */
const asideName = (name: string): string => `claimgate-fetched-${randomName(8, undefined)}-${name}`;
/** An entry's name as its sender gave it, whether or not it has been set aside. */
export const nameOf = (entry: string): string => entry.replace(/^claimgate-fetched-[0-9a-f]{16}-/, '');

export class RemoteRemoval {
  /** `onDoubt` hears of a removal that may have come so late that it met the next file of that name. */
  constructor(
    private readonly site: WorkSite,
    private readonly remote: RemoteFolder,
    private readonly onDoubt: () => Promise<void>,
  ) {}

  /**
   * Gives the entry that was removed, or undefined if `isSame` failed. A node's removal may come late, and so goes by a
   * name that no other file will have. A late rename loses nothing, since the next poll takes what was set aside.
   */
  async remove(entry: string, isSame: (entry: string) => Promise<boolean>): Promise<string | undefined> {
    const { remote } = this;
    const isNode = this.site.node !== undefined;
    let target = entry;
    if (isNode && entry === nameOf(entry)) {
      if (!(await this.mayRemove(entry, isSame))) return undefined;
      const aside = asideName(entry);
      target = await remote.rename(entry, aside).then(
        () => aside,
        () => entry,
      );
    }
    if (!(await this.mayRemove(target, isSame))) return undefined;
    try {
      await remote.remove(target);
    } finally {
      // The server would not rename it, so all that can be done is to look afterwards.
      if (isNode && target === nameOf(target) && !(await this.hasItsJob().catch(() => false))) await this.onDoubt();
    }
    return target;
  }

  /** After a pause, another node may have removed a file, and its sender put the next under the same name. */
  private async mayRemove(entry: string, isSame: (entry: string) => Promise<boolean>): Promise<boolean> {
    const looked = performance.now();
    if (!(await isSame(entry))) return false;
    return this.site.node === undefined || ((await this.hasItsJob()) && performance.now() < looked + FRESH_MS);
  }

  private async hasItsJob(): Promise<boolean> {
    return (await readNodeIds(this.site.ledger)).has(this.site.node as number);
  }
}

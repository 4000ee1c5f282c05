// One of the processes that work a PostgreSQL ledger, from joining to leaving. docs/nodes.md says how they get along.
import { statfs } from 'node:fs/promises';
import { setTimeout as sleep } from 'node:timers/promises';
import { ledgerLocation } from '../../../config/config.js';
import { Membership } from '../../../ledger/nodes/membership.js';
import { databaseTime, disconnect, evict, evictSilent, type NodeRow, readNodes } from '../../../ledger/nodes/nodes.js';
import type { Ledger } from '../../../ledger/schema.js';
import type { Logger } from '../../../site/log.js';
import type { Site } from '../../../site/site.js';
import { closeDueDays } from '../close-day.js';
import type { AllLanes, Cluster, RunMode, Task } from '../cluster.js';
import { LARGE_FILE_BYTES, REMOTE } from '../lanes.js';
import { digestOf, joinArchive } from './agreement.js';
import { Jobs, type Queue } from './jobs.js';
import { removeLeftovers } from './leftovers.js';

const WATCH_MS = 1000;
/** pg-boss skips a time that it sees more than a minute late, as it does on a node whose clock is slow. */
const DAY_CHECK_MS = 600_000;
const DISCONNECT_MS = 25;
const DISCONNECT_TRIES = 20;

function queueOf({ kind, bytes }: Task): Queue {
  if (kind === 'intake' || bytes === REMOTE) return 'mailboxes';
  return bytes < LARGE_FILE_BYTES ? kind : `large-${kind}`;
}

export class Node implements Cluster {
  others: ReadonlySet<number> = new Set();
  departures = 1;
  /** At once when the schedule has fired, or may have fired for a node that has gone, or with none there. */
  private nextDayCheck = 0;
  private readonly jobs: Jobs;
  private readonly leaving = new AbortController();
  private watching: Promise<void> | undefined;

  private constructor(
    private site: Site,
    private readonly membership: Membership,
    readonly ledger: Ledger,
    /** For jobs and evictions, which never wait behind the work. */
    private readonly side: Ledger,
    private readonly log: Logger,
    private readonly wake: () => void,
  ) {
    this.jobs = new Jobs(side, this.node);
  }

  static async join(site: Site, mode: RunMode, log: Logger, wake: () => void): Promise<Node> {
    const membership = await Membership.begin(ledgerLocation(site.config), {
      hangMs: site.config.hangMs,
      // Unlike a look at a file, this is never answered from a network mount's cache.
      probe: () => statfs(site.config.archive),
    });
    const [ledger, side] = [await membership.connect('durable'), await membership.connect('unsynced')];
    const node = new Node(site, membership, ledger, side, log, wake);
    try {
      await node.jobs.start();
      if (mode === 'serve') await node.jobs.startClock(() => node.requestDayCheck());
      await node.checkOtherNodes();
      await joinArchive(site.config, side, node.node);
      await node.reconfigure(site);
    } catch (error) {
      await node.leave();
      throw error;
    }
    node.watching = node.watch();
    return node;
  }

  get node(): number {
    return this.membership.id;
  }

  get lost(): AbortSignal {
    return this.membership.ended;
  }

  async share(tasks: readonly Task[], lanes: AllLanes): Promise<boolean> {
    const queues = new Map<Queue, Map<string, Task>>();
    for (const task of tasks.filter(
      ({ kind, key, mailbox, bytes }) => !lanes[kind].has(key) && !lanes[kind].hasItsShare(mailbox, bytes),
    ))
      queues.set(queueOf(task), (queues.get(queueOf(task)) ?? new Map()).set(task.key, task));
    try {
      for (const [queue, waiting] of queues) {
        const [{ kind, bytes }] = waiting.values();
        const room = queue === 'mailboxes' ? waiting.size : lanes[kind].room(bytes);
        if (room === 0) continue;
        await this.jobs.offer(queue, [...waiting.keys()]);
        for (const key of await this.jobs.fetch(queue, room)) {
          const task = waiting.get(key);
          if (task && lanes[task.kind].offer(key, task.bytes, () => this.run(task), task.mailbox)) continue;
          // It is done already, or is for a node that can do it.
          await this.release(key);
          if (!task) this.wake();
        }
      }
    } catch (error) {
      // A fetch whose answer was lost has left jobs in this node's name.
      this.membership.end(error);
    }
    return queues.size > 0;
  }

  async closeDayIfDue(site: Site, log: Logger): Promise<void> {
    if (performance.now() < this.nextDayCheck || site.config.closeDayAt === undefined) return;
    this.nextDayCheck = performance.now() + DAY_CHECK_MS;
    try {
      await closeDueDays(site, log, await databaseTime(this.ledger));
    } catch (error) {
      this.nextDayCheck = 0;
      throw error;
    }
  }

  async reconfigure(site: Site): Promise<void> {
    this.site = site;
    this.membership.setHangMs(site.config.hangMs);
    await this.side
      .updateTable('nodes')
      .set({ settings: digestOf(site.config) })
      .where('id', '=', this.node)
      .execute();
    await this.jobs.schedule(site.config);
    this.nextDayCheck = 0;
  }

  async hasConfigMismatch(): Promise<boolean> {
    const own = digestOf(this.site.config);
    return (await readNodes(this.side)).some(({ settings, evicted }) => !evicted && settings && settings !== own);
  }

  /** What this cannot do, the next node does. */
  async leave(): Promise<void> {
    const { config, ledger } = this.site;
    this.leaving.abort();
    await this.watching;
    await this.jobs.stop();
    await this.membership.close();
    if (this.lost.aborted) return;
    try {
      await evict(ledger, this.node);
      await this.remove(ledger, new Jobs(ledger, this.node), this.node);
      await removeLeftovers(config, ledger);
    } catch {}
  }

  private async run(task: Task): Promise<void> {
    await task.run().finally(() => this.release(task.key));
  }

  /** A job that cannot be given back is freed with all the others. */
  private release(key: string): Promise<void> {
    return this.jobs.release(this.node, key).catch((error) => this.membership.end(error));
  }

  private requestDayCheck(): void {
    this.nextDayCheck = 0;
    this.wake();
  }

  private async watch(): Promise<void> {
    while (!this.lost.aborted && (await sleep(WATCH_MS, true, { signal: this.leaving.signal }).catch(() => false)))
      await this.checkOtherNodes().catch((error) => this.membership.end(error));
  }

  private async checkOtherNodes(): Promise<void> {
    await evictSilent(this.side, this.node);
    const present: NodeRow[] = [];
    let anyGone = false;
    for (const row of (await readNodes(this.side)).filter(({ id }) => id !== this.node)) {
      if (row.evicted && (await this.remove(this.side, this.jobs, row.id))) {
        this.log.warn({ node: this.node, evicted: row.id }, 'took over from a node');
        anyGone = true;
      } else present.push(row);
    }
    const others = new Set(present.map(({ id }) => id));
    anyGone ||= [...this.others].some((id) => !others.has(id));
    this.others = others;
    if (!anyGone) return;
    this.departures++;
    this.requestDayCheck();
  }

  /** Frees an evicted node's jobs. False if a connection of its own has yet to end. */
  private async remove(ledger: Ledger, jobs: Jobs, id: number): Promise<boolean> {
    for (let tries = 1; !(await disconnect(ledger, id)); tries++) {
      if (tries === DISCONNECT_TRIES) return false;
      await sleep(DISCONNECT_MS);
    }
    await jobs.release(id);
    await ledger.deleteFrom('nodes').where('id', '=', id).execute();
    return true;
  }
}

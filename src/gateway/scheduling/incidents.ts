import { setTimeout as sleep } from 'node:timers/promises';
import type { Ledger, Tables } from '../../ledger/schema.js';
import { describeError, type Logger } from '../../site/log.js';
import { isDiskFull } from '../../transport/durable.js';

const RETRY_MS = 2000;
const NOTICE_MS = 5000;
const DISK_FULL = 'disk-full';

type Incident = Tables['notices'] & { readonly retryAt: number };

/** Faults of the machine rather than of a file. Work that meets one waits and is tried again, and `status` shows it. */
export class Incidents {
  /** The last one, for a run that has to end. */
  last: string | undefined = undefined;
  private readonly open = new Map<string, Incident>();

  constructor(
    private readonly ledger: Ledger,
    private readonly log: Logger,
  ) {}

  get any(): boolean {
    return this.open.size > 0;
  }

  has(task: string): boolean {
    return this.open.has(task);
  }

  isWaiting(task: string): boolean {
    return (this.open.get(task)?.retryAt ?? 0) > performance.now();
  }

  /** `what` follows "cannot". */
  async report(task: string, what: string, error: unknown, ids: object): Promise<void> {
    const full = isDiskFull(error);
    const notice = full ? DISK_FULL : what;
    const message = full
      ? `the disk is full, so work is paused until there is room (cannot ${what})`
      : `cannot ${what}: ${describeError(error)}`;
    const before = this.open.get(task);
    const isNew = before?.name !== notice;
    const since = isNew ? new Date().toISOString() : before.since;
    const incident = { name: notice, since, message, retryAt: performance.now() + RETRY_MS };
    this.open.set(task, incident);
    this.last = message;
    if (isNew) this.log.error(ids, message);
    await this.post(incident);
  }

  /** Nodes share the notices, so another may have removed one that still holds here. */
  async repeat(): Promise<void> {
    for (const incident of new Map([...this.open.values()].map((it) => [it.name, it])).values())
      await this.post(incident);
  }

  /** The rest of each failing task whose name starts with `prefix`. */
  endingsOf(prefix: string): string[] {
    return [...this.open.keys()].filter((task) => task.startsWith(prefix)).map((task) => task.slice(prefix.length));
  }

  /** Clears the tasks that start with `prefix`, apart from those with these endings: their files have gone. */
  async clearAllBut(prefix: string, endings: readonly string[]): Promise<void> {
    for (const ending of this.endingsOf(prefix)) if (!endings.includes(ending)) await this.clear(prefix + ending);
  }

  async clear(task: string): Promise<void> {
    const { name: notice } = this.open.get(task) ?? {};
    this.open.delete(task);
    if (notice === undefined || [...this.open.values()].some((other) => other.name === notice)) return;
    this.log.info(notice === DISK_FULL ? 'the disk has room again' : `can ${notice} again`);
    await tryBriefly(this.ledger.deleteFrom('notices').where('name', '=', notice).execute());
  }

  private post({ name, since, message }: Incident): Promise<unknown> {
    const insert = this.ledger.insertInto('notices').values({ name, since, message });
    return tryBriefly(insert.onConflict((conflict) => conflict.doNothing()).execute());
  }
}

/** The ledger may be on the disk that is full, or on a server that no longer answers. */
function tryBriefly(write: Promise<unknown>): Promise<unknown> {
  return Promise.race([write.catch(() => undefined), sleep(NOTICE_MS, undefined, { ref: false })]);
}

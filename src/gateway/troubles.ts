import type { Ledger } from '../ledger/schema.js';
import { isDiskFull } from '../transport/durable.js';
import { describeError, type Logger } from './log.js';

const RETRY_MS = 2000;
const DISK_FULL = 'disk-full';

/** Faults of the machine rather than of a file. Work that meets one waits and is tried again, and `status` shows it. */
export class Troubles {
  /** The last one, for a run that has to end. */
  last: string | undefined = undefined;
  private readonly open = new Map<string, { readonly notice: string; readonly retryAt: number }>();

  constructor(
    private readonly ledger: Ledger,
    private readonly log: Logger,
  ) {}

  get any(): boolean {
    return this.open.size > 0;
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
    const isNew = this.open.get(task)?.notice !== notice;
    this.open.set(task, { notice, retryAt: performance.now() + RETRY_MS });
    this.last = message;
    if (isNew) this.log.error(ids, message);
    // The ledger may be on the disk that is full.
    await this.ledger
      .insertInto('notices')
      .values({ name: notice, since: new Date().toISOString(), message })
      .onConflict((conflict) => conflict.doNothing())
      .execute()
      .catch(() => undefined);
  }

  /** Clears the tasks that start with `prefix`, apart from those with these endings: their files have gone. */
  async clearAllBut(prefix: string, endings: readonly string[]): Promise<void> {
    for (const task of [...this.open.keys()])
      if (task.startsWith(prefix) && !endings.includes(task.slice(prefix.length))) await this.clear(task);
  }

  async clear(task: string): Promise<void> {
    const { notice } = this.open.get(task) ?? {};
    this.open.delete(task);
    if (notice === undefined || [...this.open.values()].some((other) => other.notice === notice)) return;
    this.log.info(notice === DISK_FULL ? 'the disk has room again' : `can ${notice} again`);
    await this.ledger
      .deleteFrom('notices')
      .where('name', '=', notice)
      .execute()
      .catch(() => undefined);
  }
}

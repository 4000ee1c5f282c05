// Tasks as pg-boss's jobs. A job's id comes from its task's key, so it exists once, and it is deleted when it is done.
import { createHash } from 'node:crypto';
import { CompiledQuery, sql } from 'kysely';
import PgBoss from 'pg-boss';
import type { Config } from '../../../config/config.js';
import type { Ledger } from '../../../ledger/schema.js';
import { codeOfError } from '../../../transport/durable.js';

const QUEUES = ['files', 'large-files', 'deliveries', 'large-deliveries', 'mailboxes'] as const;
export type Queue = (typeof QUEUES)[number];

const END_OF_DAY = 'end-of-day';
const UNIQUE_VIOLATION = '23505';
/** pg-boss's supervisor would give a long job to a second node. */
const OPTIONS = { supervise: false, schedule: false };

const idOf = (key: string): string =>
  createHash('sha256')
    .update(key)
    .digest('hex')
    .replace(/^(.{8})(.{4})(.{4})(.{4})(.{12}).*/, '$1-$2-$3-$4-$5');

export class Jobs {
  private readonly boss: PgBoss;
  /** A second pg-boss, which has all the timers. */
  private clock: PgBoss | undefined;

  constructor(
    private readonly ledger: Ledger,
    private readonly node: number,
  ) {
    this.boss = new PgBoss({ ...OPTIONS, db: { executeSql: (text, values) => this.execute(text, values) } });
  }

  async start(): Promise<void> {
    await this.boss.start();
    const known = (await this.boss.getQueues()).map(({ name }) => name);
    const missing = [...QUEUES, END_OF_DAY].filter((name) => !known.includes(name));
    // In the ledger's turn, since two nodes that make queues at once deadlock.
    if (missing.length > 0)
      await this.ledger.transaction().execute(async (within) => {
        for (const name of missing) await new Jobs(within, this.node).boss.createQueue(name);
      });
  }

  /** For a node that keeps the schedule. */
  async startClock(onEndOfDay: () => void): Promise<void> {
    // Its workers complete a job without awaiting that, so once it runs, a statement that failed would end the process.
    // They try again by themselves, and the node hears of a lost connection from the pool.
    const executeSql = (text: string, values: unknown[]) =>
      this.execute(text, values).catch((error) => {
        if (!this.clock) throw error;
        // It takes this for "nothing was done", and would fail on an empty list of rows.
        return {} as { rows: never[] };
      });
    const timers = { schedule: true, cronMonitorIntervalSeconds: 5, cronWorkerIntervalSeconds: 2 };
    this.clock = await new PgBoss({ ...OPTIONS, ...timers, db: { executeSql } }).on('error', () => undefined).start();
    await this.clock.work(END_OF_DAY, async () => onEndOfDay());
  }

  async schedule({ closeDayAt, timeZone }: Config): Promise<void> {
    if (!this.clock) return;
    if (closeDayAt === undefined) return this.boss.unschedule(END_OF_DAY);
    const [hour, minute] = closeDayAt.split(':').map(Number);
    await this.boss.schedule(END_OF_DAY, `${minute} ${hour} * * *`, {}, { tz: timeZone ?? 'UTC' });
  }

  async offer(queue: Queue, keys: readonly string[]): Promise<void> {
    const jobs = keys.map((key) => ({ name: queue, id: idOf(key), data: { key } }));
    // In one order on every node, or two inserts could deadlock.
    await this.boss.insert(jobs.sort((a, b) => (a.id < b.id ? -1 : 1)));
  }

  /** Gives keys. One statement takes the jobs and records who has them, so a pause can come neither between nor inside. */
  async fetch(queue: Queue, batchSize: number): Promise<string[]> {
    let failure: unknown;
    const executeSql = (text: string, values: unknown[]) =>
      this.execute(
        `with fetched as (${text}),
         held as (insert into node_jobs (job, queue, node) select id, name, ${this.node} from fetched)
         select * from fetched`,
        values,
      ).catch((error) => {
        failure = error;
        throw error;
      });
    const jobs = await this.boss.fetch<{ key: string }>(queue, { batchSize, db: { executeSql } });
    // pg-boss hides a fetch's errors. A conflict is a task that changed queues while it was running.
    if (failure && codeOfError(failure) !== UNIQUE_VIOLATION) throw failure;
    return jobs.map(({ data }) => data.key);
  }

  /** Ends one of a node's jobs, or all. Work that still waits is offered again. */
  async release(node: number, key?: string): Promise<void> {
    await sql`
      with freed as (
        delete from node_jobs where node = ${node} and ${key === undefined ? sql`true` : sql`job = ${idOf(key)}`}
        returning job, queue)
      delete from pgboss.job using freed where name = freed.queue and id = cast(freed.job as uuid)
    `.execute(this.ledger);
  }

  async stop(): Promise<void> {
    await this.clock?.stop({ graceful: false }).catch(() => undefined);
  }

  private execute(text: string, values: unknown[] = []): Promise<{ rows: unknown[] }> {
    return this.ledger.executeQuery(CompiledQuery.raw(text, values));
  }
}

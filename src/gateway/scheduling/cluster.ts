// Who runs the work that waits: one process on SQLite, or any number of nodes on PostgreSQL.
import type { Ledger } from '../../ledger/schema.js';
import type { Logger } from '../../site/log.js';
import type { Site } from '../../site/site.js';
import type { Lanes } from './lanes.js';

/** `serve` runs until stopped; `once` until the mailboxes are empty; `catch-up` does only what the ledger has waiting. */
export type RunMode = 'serve' | 'once' | 'catch-up';

/** A site as the gateway's work sees it. */
export interface WorkSite extends Site {
  /** On PostgreSQL, this node's id. `ledger` then fails from the moment that its work may go to another. */
  readonly node?: number;
}

/** Work that only one process may do at a time. */
export interface Task {
  /** The same on every node. */
  readonly key: string;
  readonly kind: 'files' | 'deliveries' | 'intake';
  readonly bytes: number;
  /** If given, the task counts against this mailbox's share of its lane. */
  readonly mailbox?: string;
  /** Deals with its own errors. Another process may have done the work since it was listed. */
  run(): Promise<void>;
}

export type AllLanes = Readonly<Record<Task['kind'], Lanes>>;

export interface Cluster {
  readonly node: number | undefined;
  readonly ledger: Ledger;
  /** The others that are at work, as last seen. */
  readonly others: ReadonlySet<number>;
  /** Counts up from 1 each time that a process may have left something behind. */
  readonly departures: number;
  /** From then on, this process has no part in the work until it joins again. */
  readonly lost: AbortSignal;
  /** Starts the tasks that fall to this process. True if any waits on another. */
  share(tasks: readonly Task[], lanes: AllLanes): Promise<boolean>;
  closeDayIfDue(site: Site, log: Logger): Promise<void>;
  /** After a reload. */
  reconfigure(site: Site): Promise<void>;
  /** Whether another process has other settings. */
  hasConfigMismatch(): Promise<boolean>;
  leave(): Promise<void>;
}

import type { Config } from '../../config/config.js';
import { UsageError } from '../../core/errors.js';
import type { Logger } from '../../site/log.js';
import { settingsOf } from '../../site/remotes.js';
import type { Cluster, WorkSite } from './cluster.js';
import type { Incidents } from './incidents.js';

/** What the parts of a running gateway share, for as long as it belongs to one cluster. */
export class RunContext {
  /** Replaced at each reload, so work that was given it ends under the configuration that it began with. */
  site: WorkSite;
  /** Work is to end: the gateway is stopping, or has lost its place. */
  readonly signal: AbortSignal;

  constructor(
    config: Config,
    readonly cluster: Cluster,
    readonly incidents: Incidents,
    readonly log: Logger,
    stopping: AbortSignal,
  ) {
    this.site = { config, ledger: cluster.ledger, node: cluster.node };
    this.signal = AbortSignal.any([stopping, cluster.lost]);
  }

  /** Whether an error says only that the work was cut short. */
  isInterruption(error: unknown): boolean {
    return error === this.signal.reason || this.cluster.lost.aborted;
  }

  /** Does some work unless it has just failed, and reports a failure. `what` follows "cannot". */
  async attempt(task: string, what: string, ids: object, work: () => Promise<void>): Promise<void> {
    if (this.incidents.isWaiting(task)) return;
    try {
      await work();
      await this.incidents.clear(task);
    } catch (error) {
      if (!this.isInterruption(error)) await this.incidents.report(task, what, error, ids);
    }
  }

  /** Leaves a mailbox's work to the other nodes if only they may know of it. */
  async requireMailbox(mailbox: string): Promise<void> {
    if (!settingsOf(this.site.config, mailbox) && (await this.cluster.hasConfigMismatch()))
      throw new UsageError(`this node's configuration has no ${mailbox}`);
  }
}

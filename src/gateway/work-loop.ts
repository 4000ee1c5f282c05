// The gateway's loop: finds what waits, and starts its share, until it is stopped or loses its place in the crew.
import { setTimeout as pause } from 'node:timers/promises';
import type { Config } from '../config/config.js';
import { UsageError } from '../core/errors.js';
import { Deliverer, type DeliveryBatch } from './delivery/deliverer.js';
import { MailboxScanner } from './intake/mailbox-scanner.js';
import { sweepUploadsOf } from './intake/partner-account.js';
import { Pollers } from './intake/pollers.js';
import { PendingFiles } from './pending-files.js';
import { changedMailboxes } from './reload.js';
import type { RunMode, Task } from './scheduling/cluster.js';
import { Lanes, REMOTE, WAITING_AT_ONCE } from './scheduling/lanes.js';
import { checkClock } from './scheduling/nodes/agreement.js';
import { removeLeftovers } from './scheduling/nodes/leftovers.js';
import type { RunContext } from './scheduling/run-context.js';

/** Under load, tasks that end this close together share one look at the ledger. */
const GATHER_MS = 10;
const REVIEW_MS = 2000;

const taskOf = ({ mailbox, fileId }: Omit<DeliveryBatch, 'bytes'>): string => `deliver ${mailbox} ${fileId}`;

export class WorkLoop {
  private readonly lanes = {
    intake: new Lanes(() => this.wake()),
    files: new Lanes(() => this.wake()),
    deliveries: new Lanes(() => this.wake()),
  };
  private readonly scanner: MailboxScanner;
  private readonly pendingFiles: PendingFiles;
  private readonly deliverer: Deliverer;
  private readonly pollers: Pollers;
  private woken = false;
  private nextScan = 0;
  private nextReview = 0;
  private cleanedUpAfter = 0;
  private endSleep: (() => void) | undefined = undefined;

  constructor(
    private readonly context: RunContext,
    private readonly mode: RunMode,
    onRejection: () => void,
  ) {
    this.scanner = new MailboxScanner(context, this.lanes.intake, () => this.endSleep?.());
    this.pendingFiles = new PendingFiles(context, onRejection);
    this.deliverer = new Deliverer(() => context.site, context.signal);
    this.pollers = new Pollers(context, () => this.wake());
    context.signal.addEventListener('abort', () => this.wake());
  }

  /** Clears up after the processes that have gone. */
  async cleanUpAfterDeadNodes(): Promise<void> {
    const { site, cluster, log } = this.context;
    const { departures } = cluster;
    // A node that is still here puts its own back.
    await site.ledger.deleteFrom('notices').execute();
    await this.context.incidents.repeat();
    await this.deliverer.sweep();
    if (site.node !== undefined) await removeLeftovers(site.config, site.ledger);
    if (this.mode === 'serve') await sweepUploadsOf(site, log);
    this.cleanedUpAfter = departures;
  }

  /** `onTurn` comes at the start of each turn. */
  async loop(onTurn: () => Promise<void>): Promise<void> {
    const { context, mode, scanner } = this;
    while (!context.signal.aborted) {
      this.woken = false;
      await onTurn();
      const { settleMs, scanMs = Math.min(Math.max(settleMs / 4, 25), 500) } = context.site.config;
      if (context.site.node !== undefined) await this.review();
      const wasBusy = this.busy;
      const scans = mode !== 'catch-up' && performance.now() >= this.nextScan;
      if (scans) {
        this.nextScan = performance.now() + scanMs;
        const all = scanner.scan();
        // A share that hangs must not hold up the other mailboxes, but a single run has to see them all.
        if (mode === 'once') await all;
        await context.attempt('schedule', 'close the day', {}, () =>
          context.cluster.closeDayIfDue(context.site, context.log),
        );
      }
      let waits = false;
      await context.attempt('ledger', 'read the ledger', {}, async () => {
        waits = await this.startWork();
      });
      const settling = mode === 'once' && (!scans || scanner.settling);
      if (mode !== 'serve' && !wasBusy && !this.busy && !this.woken && !settling && !waits) return this.end();
      if (!this.woken) await this.sleep(mode === 'catch-up' ? scanMs : this.nextScan - performance.now());
      else await new Promise(setImmediate);
      if (this.busy) await pause(GATHER_MS);
    }
  }

  async reconfigure(config: Config): Promise<void> {
    const { context } = this;
    await this.deliverer.retryNow('in', changedMailboxes(context.site.config, config));
    context.site = { ...context.site, config };
    await this.scanner.reconfigure();
  }

  async drain(): Promise<void> {
    for (const lanes of Object.values(this.lanes)) await lanes.drain();
  }

  scanNow(): void {
    this.nextScan = 0;
    this.wake();
  }

  wake(): void {
    this.woken = true;
    this.endSleep?.();
  }

  private get busy(): boolean {
    return Object.values(this.lanes).some((lanes) => lanes.busy);
  }

  private async sleep(milliseconds: number): Promise<void> {
    let timer: NodeJS.Timeout | undefined;
    await new Promise<void>((resolve) => {
      this.endSleep = resolve;
      timer = setTimeout(resolve, milliseconds);
    });
    clearTimeout(timer);
  }

  private async startWork(): Promise<boolean> {
    const { context, mode } = this;
    const limit = WAITING_AT_ONCE * (1 + context.cluster.others.size);
    const polls = mode === 'catch-up' ? [] : await this.pollers.due(mode === 'serve');
    const batches = (await this.deliverer.due(limit)).filter((batch) => !context.incidents.isWaiting(taskOf(batch)));
    const files = (await this.pendingFiles.waiting(limit)).filter(({ key }) => !context.incidents.isWaiting(key));
    if (context.signal.aborted) return false;
    const deliveries = batches.map((batch) => this.delivery(batch));
    return context.cluster.share([...polls, ...deliveries, ...files, ...this.scanner.start()], this.lanes);
  }

  private delivery(batch: DeliveryBatch): Task {
    const { context } = this;
    const { mailbox, fileId, bytes } = batch;
    const ids = { file: fileId ?? undefined, mailbox };
    const what = bytes === REMOTE ? `push to the server of ${mailbox}` : `write to outbound/${mailbox}`;
    const deliver = async (): Promise<void> => {
      await context.requireMailbox(mailbox);
      const count = await this.deliverer.deliver(batch);
      if (count > 0) context.log.info({ ...ids, outputs: count }, 'delivered');
    };
    // A server is sent one round at a time.
    const key = bytes === REMOTE ? `push ${mailbox}` : taskOf(batch);
    return { key, kind: 'deliveries', bytes, run: () => context.attempt(taskOf(batch), what, ids, deliver) };
  }

  /** Takes account of what other nodes have done. */
  private async review(): Promise<void> {
    const { context } = this;
    const { cluster, incidents } = context;
    if (this.cleanedUpAfter < cluster.departures)
      await context.attempt('tidy', 'clear up after a node', {}, () => this.cleanUpAfterDeadNodes());
    if (performance.now() < this.nextReview) return;
    this.nextReview = performance.now() + REVIEW_MS;
    await context.attempt('ledger', 'read the ledger', {}, () => this.clearResolvedIncidents());
    await incidents.repeat();
    if (this.mode !== 'serve') return;
    await context.attempt('agree', 'keep in step with the other nodes', {}, async () => {
      if (await cluster.hasConfigMismatch()) throw new UsageError('their configurations differ');
      await checkClock(cluster.ledger);
    });
  }

  /** Ends the troubles of work that another node has done. */
  private async clearResolvedIncidents(): Promise<void> {
    const { incidents } = this.context;
    await this.pendingFiles.review();
    for (const [mailbox, id] of incidents.endingsOf('deliver ').map((ending) => ending.split(' '))) {
      const batch = { mailbox, fileId: id === 'null' ? null : Number(id) };
      if (await this.deliverer.isDone(batch)) await incidents.clear(taskOf(batch));
    }
  }

  private async end(): Promise<void> {
    const { incidents, site } = this.context;
    if (this.mode !== 'once') return;
    if (site.node !== undefined) await this.clearResolvedIncidents();
    const stuck = !incidents.any && (await this.deliverer.stuck());
    if (stuck) await incidents.report('push', 'push', new UsageError(stuck), {});
  }
}

import { setTimeout as sleep } from 'node:timers/promises';
import { engineOf, isLedgerOutage } from '../ledger/engine.js';
import { keepAcceptedConfig } from '../site/accepted-config.js';
import { refuseMismatch } from '../site/archive-binding.js';
import { describeError, type Logger } from '../site/log.js';
import { markNewMailboxes } from '../site/mailbox-marks.js';
import { logStrayFolders, mailboxesOf } from '../site/mailboxes.js';
import type { Site } from '../site/site.js';
import { settle } from '../translate/settings.js';
import { isDiskFull } from '../transport/durable.js';
import { logInactiveEdits } from './inactive-edits.js';
import { InboundCheck } from './intake/inbound-check.js';
import { openArchive } from './lost-work/open-archive.js';
import { nextConfig } from './reload.js';
import { Attempts } from './scheduling/attempts.js';
import type { Cluster, RunMode, WorkSite } from './scheduling/cluster.js';
import { Incidents } from './scheduling/incidents.js';
import { RunContext } from './scheduling/run-context.js';
import { singleProcess } from './scheduling/single-process.js';
import { WorkLoop } from './work-loop.js';

/** A server that runs beside the gateway. */
export interface Service {
  close(): Promise<void>;
  /** Called after each reload. */
  reload?(): void;
}

/** `site.config` follows each reload. */
export type StartService = (site: Site, onUpload: () => void) => Promise<Service>;

const REJOIN_MS = 500;
const RELOAD_AGAIN_MS = 2000;
/** How long a run that has an end waits for the database. */
const TIMEOUT_MS = 60_000;

/** The service: takes files in, translates them and delivers the outputs. The ledger is its only memory. */
export class Gateway {
  /** Whether any file of this run was held, or rejected in whole or part. */
  sawRejection = false;
  readonly incidents: Incidents;
  private readonly stopping = new AbortController();
  private readonly attempts = new Attempts();
  private readonly services: Service[] = [];
  private cluster: Cluster | undefined;
  private workLoop: WorkLoop | undefined;
  private started = false;
  private reloadWanted = false;
  private reloadAt = 0;

  constructor(
    private site: Site,
    private readonly log: Logger,
  ) {
    this.incidents = new Incidents(site.ledger, log);
  }

  /** False if another process is working the mailboxes of a SQLite ledger. */
  async run(mode: RunMode, startHttp?: StartService): Promise<boolean> {
    const isShared = engineOf(this.site.ledger) === 'postgres';
    this.cluster = await (isShared ? this.join(mode) : singleProcess(this.site));
    if (!this.cluster) return isShared;
    try {
      while (this.cluster) {
        await this.work(this.cluster, mode, startHttp);
        if (!this.cluster.lost.aborted || this.stopping.signal.aborted) break;
        const { node, lost } = this.cluster;
        this.log.warn({ node, cause: describeError(lost.reason) }, 'work is paused until this node has joined again');
        await this.leave();
        await this.waitToRejoin();
        this.cluster = await this.join(mode);
      }
    } finally {
      this.stop();
      // The work is handed back without waiting for a transfer to end.
      const closing = Promise.all(this.services.map((service) => service.close()));
      await Promise.all([closing, this.leave(isShared ? undefined : closing)]);
    }
    this.log.info('gateway stopped');
    return true;
  }

  /** Ends the run once the steps in hand are done. A large translation is dropped, to be done again. */
  stop(): void {
    this.stopping.abort();
  }

  /** Reads the configuration again. Work in hand and open connections go on. */
  reload(): void {
    this.reloadWanted = true;
    this.workLoop?.wake();
  }

  /** Waits for a database that is away. Undefined if the run ends first. */
  private async join(mode: RunMode): Promise<Cluster | undefined> {
    const { Node } = await import('./scheduling/nodes/node.js');
    const deadline = mode === 'serve' ? Infinity : performance.now() + TIMEOUT_MS;
    while (!this.stopping.signal.aborted && performance.now() < deadline) {
      try {
        // Before the node makes its folder in what may be only a mount point.
        if (!this.started) await refuseMismatch(this.site);
        const node = await Node.join(this.site, mode, this.log, () => this.workLoop?.wake());
        this.log.info({ node: node.node }, 'joined');
        await this.incidents.clear('join');
        return node;
      } catch (error) {
        if (!this.started && !isLedgerOutage(error) && !isDiskFull(error)) throw error;
        await this.incidents.report('join', 'join the other nodes', error, {});
        await this.waitToRejoin();
      }
    }
    return undefined;
  }

  private async waitToRejoin(): Promise<void> {
    await sleep(REJOIN_MS, undefined, { signal: this.stopping.signal }).catch(() => undefined);
  }

  private async leave(after?: Promise<unknown>): Promise<void> {
    const { cluster, workLoop } = this;
    this.cluster = undefined;
    await workLoop?.drain();
    await after;
    await cluster?.leave();
  }

  private async work(cluster: Cluster, mode: RunMode, startHttp: StartService | undefined): Promise<void> {
    const { config } = this.site;
    const context = new RunContext(config, cluster, this.incidents, this.log, this.stopping.signal);
    const workLoop = new WorkLoop(context, mode, this.attempts, () => {
      this.sawRejection = true;
    });
    this.workLoop = workLoop;
    if (!this.started) {
      await logInactiveEdits(settle(config), this.log);
      await logStrayFolders(config, this.log);
      await openArchive(this.site, this.log);
      await markNewMailboxes(this.site);
      // A node does so in its loop, each time that another has gone.
      if (cluster.node === undefined) await workLoop.housekeeping.cleanUpAfterDeadNodes();
      await this.startServices(mode, startHttp);
      if (mode !== 'catch-up') await this.keepConfig();
      this.started = true;
      this.log.info({ mailboxes: mailboxesOf(config).length }, 'gateway started');
    }
    const inboundCheck = new InboundCheck(context);
    if (mode === 'once') await inboundCheck.runIfDue();
    await workLoop
      .loop(async () => {
        // Not waited for, since a share that hangs must not hold up the other mailboxes.
        if (mode === 'serve') void inboundCheck.runIfDue();
        if (this.reloadWanted && performance.now() >= this.reloadAt) await this.reconfigure(cluster, workLoop);
      })
      .catch((error) => {
        if (!cluster.lost.aborted) throw error;
      });
  }

  private async startServices(mode: RunMode, startHttp: StartService | undefined): Promise<void> {
    const gateway = this;
    // The servers hold no job, so they outlast a node's identity and use the plain ledger.
    const live: WorkSite = {
      ledger: this.site.ledger,
      get config() {
        return gateway.site.config;
      },
      get node() {
        return gateway.cluster?.node;
      },
    };
    const onUpload = (): void => this.workLoop?.scanNow();
    if (mode === 'serve' && live.config.sftp) {
      const { startSftp } = await import('./intake/sftp-service.js');
      this.services.push(await startSftp(live, live.config.sftp, this.log, onUpload));
    }
    if (startHttp) this.services.push(await startHttp(live, onUpload));
  }

  /** The copy is only for `status`, so the gateway runs without it. */
  private async keepConfig(): Promise<void> {
    await keepAcceptedConfig(this.site.config).catch((error) =>
      this.log.warn({ cause: describeError(error) }, 'no copy of the configuration could be kept in var'),
    );
  }

  private async reconfigure(cluster: Cluster, workLoop: WorkLoop): Promise<void> {
    this.reloadWanted = false;
    try {
      const config = nextConfig(this.site.config);
      const site = { config, ledger: this.site.ledger };
      await markNewMailboxes(site);
      await cluster.reconfigure(site);
      await workLoop.reconfigure(config);
      this.site = site;
      this.log.level = config.logLevel;
      for (const service of this.services) service.reload?.();
      await this.keepConfig();
      await this.incidents.clear('reload');
      this.log.info({ mailboxes: mailboxesOf(config).length }, 'configuration reloaded');
    } catch (error) {
      if (cluster.lost.aborted || isDiskFull(error) || isLedgerOutage(error)) {
        // The file is not at fault, and nobody will save it again.
        this.reloadWanted = true;
        this.reloadAt = performance.now() + RELOAD_AGAIN_MS;
      }
      // An incident is logged only when it is new, and each refused edit has a cause of its own.
      this.log.warn({ cause: describeError(error) }, 'the old configuration is kept');
      await this.incidents.report('reload', 'reload the configuration', error, {});
    }
  }
}

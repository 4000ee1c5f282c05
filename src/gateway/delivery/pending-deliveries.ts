// The deliveries that wait, as tasks for the work loop. Mailboxes take turns, and one whose folder fails waits alone.
import type { Task } from '../scheduling/cluster.js';
import { LARGE_FILE_BYTES, REMOTE, SMALL_AT_ONCE, WAITING_AT_ONCE } from '../scheduling/lanes.js';
import type { RunContext } from '../scheduling/run-context.js';
import { deliver } from './deliver.js';
import { isFolderAtFault } from './folder-fault.js';
import { pushedMailboxes } from './outboxes.js';
import { type DeliveryBatch, type DueBatch, dueBatches, mailboxesWithDeliveries, outgoingOf } from './queue.js';

/** More than the lanes have room for, so that mailboxes with slow folders cannot hide the rest. */
const FOLDERS_AT_ONCE = 48;

const keyOf = ({ mailbox, fileId }: DeliveryBatch): string => `deliver ${mailbox} ${fileId}`;
const folderKey = (mailbox: string): string => `outbox ${mailbox}`;

export class PendingDeliveries {
  /** When each mailbox last had a batch started. */
  private readonly lastTurn = new Map<string, number>();

  constructor(private readonly context: RunContext) {}

  /** The first batch of each mailbox, then the second of each, and so on. The one that has waited longest leads. */
  async waiting(): Promise<Task[]> {
    const { site, incidents } = this.context;
    const pushed = new Set(pushedMailboxes(site.config));
    const mailboxes = await mailboxesWithDeliveries(site.ledger);
    mailboxes.sort((a, b) => (this.lastTurn.get(a) ?? 0) - (this.lastTurn.get(b) ?? 0));
    const rounds: Task[][] = [];
    let folders = 0;
    for (const mailbox of mailboxes) {
      const isPush = pushed.has(mailbox);
      if (!isPush && (folders === FOLDERS_AT_ONCE || incidents.isWaiting(folderKey(mailbox)))) continue;
      // A server is sent one batch at a time, and one is enough to find out whether a folder works again.
      const batches = await (isPush || incidents.has(folderKey(mailbox)) ? this.due(mailbox, 1) : this.next(mailbox));
      if (!isPush && batches.length > 0) folders++;
      for (const [at, batch] of batches.entries()) {
        rounds[at] ??= [];
        rounds[at].push(this.taskOf(isPush ? { ...batch, bytes: REMOTE } : batch));
      }
    }
    return rounds.flat();
  }

  /** Ends the incidents of batches that another node has delivered. */
  async clearResolvedIncidents(): Promise<void> {
    const { site, incidents } = this.context;
    for (const [mailbox, id] of incidents.endingsOf('deliver ').map((ending) => ending.split(' '))) {
      const batch = { mailbox, fileId: id === 'null' ? null : Number(id) };
      if ((await outgoingOf(site.ledger, batch)).length === 0) await incidents.clear(keyOf(batch));
    }
    if (incidents.endingsOf(folderKey('')).length > 0)
      await incidents.clearAllBut(folderKey(''), await mailboxesWithDeliveries(site.ledger));
  }

  /** As many small batches as all the nodes may have in flight, and as many large ones. */
  private async next(mailbox: string): Promise<DueBatch[]> {
    const nodes = 1 + this.context.cluster.others.size;
    const due = await this.due(mailbox, (WAITING_AT_ONCE / 2) * nodes);
    const first = (isLarge: boolean): DueBatch[] =>
      due.filter(({ bytes }) => bytes >= LARGE_FILE_BYTES === isLarge).slice(0, SMALL_AT_ONCE * nodes);
    return [...first(false), ...first(true)];
  }

  private due(mailbox: string, limit: number): Promise<DueBatch[]> {
    const { site, incidents } = this.context;
    return dueBatches(site.ledger, mailbox, limit, (batch) => !incidents.isWaiting(keyOf(batch)));
  }

  private taskOf(batch: DueBatch): Task {
    const { mailbox, bytes } = batch;
    const key = bytes === REMOTE ? `push ${mailbox}` : keyOf(batch);
    return { key, kind: 'deliveries', bytes, mailbox, run: () => this.run(batch) };
  }

  private async run(batch: DueBatch): Promise<void> {
    const { context } = this;
    const { site, signal, incidents, log } = context;
    const { mailbox, fileId, bytes } = batch;
    // The list that named it may be older than its last failure.
    if (incidents.isWaiting(keyOf(batch)) || incidents.isWaiting(folderKey(mailbox))) return;
    this.lastTurn.set(mailbox, performance.now());
    const ids = { file: fileId ?? undefined, mailbox };
    try {
      await context.requireMailbox(mailbox);
      const count = await deliver(site, batch, signal);
      if (count > 0) log.info({ ...ids, outputs: count }, 'delivered');
      if (count > 0) await incidents.clear(folderKey(mailbox));
      await incidents.clear(keyOf(batch));
    } catch (error) {
      if (context.isInterruption(error)) return;
      if (bytes === REMOTE) return incidents.report(keyOf(batch), `push to the server of ${mailbox}`, error, ids);
      const isFolders = await isFolderAtFault(site, batch, error, signal);
      await incidents.report(isFolders ? folderKey(mailbox) : keyOf(batch), `write to outbound/${mailbox}`, error, ids);
      if (!isFolders) await incidents.clear(folderKey(mailbox));
    }
  }
}

// The deliveries that wait, as tasks for the work loop.
import type { Task } from '../scheduling/cluster.js';
import { REMOTE } from '../scheduling/lanes.js';
import type { RunContext } from '../scheduling/run-context.js';
import { deliver } from './deliver.js';
import type { DeliveryBatch } from './queue.js';
import { dueBatches, outgoingOf } from './queue.js';

const keyOf = ({ mailbox, fileId }: DeliveryBatch): string => `deliver ${mailbox} ${fileId}`;

export class PendingDeliveries {
  constructor(private readonly context: RunContext) {}

  async waiting(limit: number): Promise<Task[]> {
    const { site, incidents } = this.context;
    const due = await dueBatches(site, limit);
    return due.filter((batch) => !incidents.isWaiting(keyOf(batch))).map((batch) => this.taskOf(batch, batch.bytes));
  }

  /** Ends the incidents of batches that another node has delivered. */
  async clearResolvedIncidents(): Promise<void> {
    const { site, incidents } = this.context;
    for (const [mailbox, id] of incidents.endingsOf('deliver ').map((ending) => ending.split(' '))) {
      const batch = { mailbox, fileId: id === 'null' ? null : Number(id) };
      if ((await outgoingOf(site.ledger, batch)).length === 0) await incidents.clear(keyOf(batch));
    }
  }

  private taskOf(batch: DeliveryBatch, bytes: number): Task {
    const { context } = this;
    const { mailbox, fileId } = batch;
    const ids = { file: fileId ?? undefined, mailbox };
    const what = bytes === REMOTE ? `push to the server of ${mailbox}` : `write to outbound/${mailbox}`;
    const work = async (): Promise<void> => {
      await context.requireMailbox(mailbox);
      const count = await deliver(context.site, batch, context.signal);
      if (count > 0) context.log.info({ ...ids, outputs: count }, 'delivered');
    };
    // A server is sent one batch at a time.
    const key = bytes === REMOTE ? `push ${mailbox}` : keyOf(batch);
    return { key, kind: 'deliveries', bytes, run: () => context.attempt(keyOf(batch), what, ids, work) };
  }
}

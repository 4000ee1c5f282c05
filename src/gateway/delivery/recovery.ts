// What a process that died has left in the outbound folders.
import { readNodeIds } from '../../ledger/nodes/nodes.js';
import { batches } from '../../ledger/records.js';
import { mailboxesOf } from '../../site/mailboxes.js';
import { isMadeBy } from '../../transport/node-tag.js';
import type { WorkSite } from '../scheduling/cluster.js';
import { folderOutbox, pushedMailboxes } from './outboxes.js';
import { findStaged, retryNow } from './queue.js';

/** Removes each staged file that no delivery counts on, and takes up again those that were never renamed. */
export async function recoverStagedFiles(site: WorkSite): Promise<void> {
  const { config, ledger, node } = site;
  for (const { name } of mailboxesOf(config)) {
    const outbox = folderOutbox(site, name);
    const found = await outbox.stagedNames().catch(() => []);
    const present = node === undefined || found.length === 0 ? [] : await readNodeIds(ledger);
    for (const names of batches(found.filter((staged) => !isMadeBy(staged, present)))) {
      const intended = await findStaged(ledger, names);
      for (const staged of names) if (!intended.some((row) => row.staged_as === staged)) await outbox.discard(staged);
      // One that is still here was never renamed, even if it was taken for delivered while its share was unmounted.
      for (const { id, state, staged_as } of intended) {
        if (state !== 'delivered' || !(await outbox.has(staged_as as string))) continue;
        await ledger
          .updateTable('deliveries')
          .set({ state: 'staged', delivered_at: null })
          .where('id', '=', id)
          .execute();
      }
    }
  }
  // What failed before a restart may be what the restart has mended. A server is spared, since restarts may loop.
  await retryNow(ledger, 'not in', pushedMailboxes(config));
}

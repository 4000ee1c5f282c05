// Tells a fault of an outbound folder, which all its deliveries would meet, from a fault of one batch.
import { isDiskFull } from '../../transport/durable.js';
import type { WorkSite } from '../scheduling/cluster.js';
import { LARGE_FILE_BYTES } from '../scheduling/lanes.js';
import { openOutbox } from './outboxes.js';
import type { DueBatch } from './queue.js';

/** An error's code does not say whose fault it is, so this tries to write a hidden file of one line. */
export async function isFolderAtFault(
  site: WorkSite,
  { mailbox, bytes }: DueBatch,
  error: unknown,
  signal: AbortSignal,
): Promise<boolean> {
  // Where a large file does not fit, small ones still may.
  if (isDiskFull(error) && bytes < LARGE_FILE_BYTES) return true;
  try {
    const outbox = await openOutbox(site, mailbox, signal);
    await outbox.discard(await outbox.stage({ path: undefined, firstRecord: 'a test of this folder' }));
    return false;
  } catch {
    return true;
  }
}

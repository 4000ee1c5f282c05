import { setTimeout as sleep } from 'node:timers/promises';
import { Gateway } from '../gateway/gateway.js';
import { openLog } from '../site/log.js';
import type { Site } from '../site/site.js';
import { unlessRunning } from './locks.js';

const POLL_MS = 50;
const TIMEOUT_MS = 60_000;

/**
 * Sees an action's queued work done: by the gateway that is running, or else by one of its own. `fileId` is the file
 * that the work is for, or null for the end of day. False if some of it still waits, having failed or taken too long.
 */
export async function catchUp(site: Site, fileId: number | null): Promise<boolean> {
  const deadline = performance.now() + TIMEOUT_MS;
  for (;;) {
    // Asked each time, since the gateway may stop before it comes to this work.
    const ranOwn = await unlessRunning(site, () => new Gateway(site, openLog('silent')).run('catch-up'));
    const progress = await progressOf(site, fileId);
    if (ranOwn || progress !== 'waiting' || performance.now() > deadline) return progress === 'done';
    await sleep(POLL_MS);
  }
}

async function progressOf({ ledger }: Site, fileId: number | null): Promise<'done' | 'waiting' | 'failing'> {
  const file = await ledger.selectFrom('files').select('pending').where('id', '=', fileId).executeTakeFirst();
  if (file?.pending) return 'waiting';
  const deliveries = await ledger
    .selectFrom('deliveries')
    .select('failures')
    .where('file_id', fileId === null ? 'is' : '=', fileId)
    .where('state', '<>', 'delivered')
    .execute();
  if (deliveries.length === 0) return 'done';
  return deliveries.every(({ failures }) => failures > 0) ? 'failing' : 'waiting';
}

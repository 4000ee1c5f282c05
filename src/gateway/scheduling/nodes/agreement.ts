// What nodes must have in common: the archive, the settings that decide a file's fate, and the time.
import { createHash } from 'node:crypto';
import type { Config } from '../../../config/config.js';
import { UsageError } from '../../../core/errors.js';
import { databaseTime, readNodeIds, readNodes } from '../../../ledger/nodes/nodes.js';
import type { Ledger } from '../../../ledger/schema.js';
import { nodeFolder } from '../../../site/archive.js';
import { exists, makeFolder } from '../../../transport/durable.js';

const SKEW_SECONDS = 30;

/** Paths, listeners and timings may be each node's own. */
export function digestOf(config: Config): string {
  const { edits, rejectScope, timeZone, duplicateWindowDays, closeDayAt, partners, systems, workloadChanges } = config;
  const shared = [edits, rejectScope, timeZone, duplicateWindowDays, closeDayAt, partners, systems, workloadChanges];
  const refusals = [config.duplicateClaims, config.unknownReceiver];
  return createHash('sha256')
    .update(JSON.stringify([...shared, ...refusals]))
    .digest('hex')
    .slice(0, 16);
}

/** Makes a node's own folder. One that cannot see the others' would find no file, and take that for a fault of each. */
export async function joinArchive({ archive }: Config, ledger: Ledger, node: number): Promise<void> {
  for (const { id, host, settings } of await readNodes(ledger)) {
    if (settings && !(await exists(nodeFolder(archive, id))) && (await readNodeIds(ledger)).has(id))
      throw new UsageError(`${archive} is not the archive that node ${id} on ${host} uses; mount the shared volume`);
  }
  await makeFolder(nodeFolder(archive, node));
}

export async function checkClock(ledger: Ledger): Promise<void> {
  const before = Date.now();
  const time = (await databaseTime(ledger)).getTime();
  if (Math.max(before - time, time - Date.now()) > SKEW_SECONDS * 1000)
    throw new UsageError(`a node's clock is more than ${SKEW_SECONDS} seconds from the database's`);
}

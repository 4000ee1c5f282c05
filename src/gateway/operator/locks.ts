// To test the gateway's lock is to hold it for a moment, which would make a gateway that is starting fail. So commands
// go near it only while they share a second lock, the door, and "claimgate run" takes the door for itself first.
import { existsSync, realpathSync } from 'node:fs';
import { setTimeout as sleep } from 'node:timers/promises';
import { UsageError } from '../../core/errors.js';
import { lockGateway, openSqlite } from '../../ledger/sqlite.js';
import { codeOfError } from '../../transport/durable.js';
import { type Config, ledgerLocation } from '../config.js';

const RETRY_MS = 20;
const PATIENCE_MS = 60_000;

interface Lock {
  release(): void;
}

function realLedger(config: Config): string {
  const location = ledgerLocation(config);
  return existsSync(location) ? realpathSync(location) : location;
}

/** Shares a lock that lockGateway takes whole. Undefined if a process has done that. */
async function share(path: string): Promise<Lock | undefined> {
  const database = await openSqlite(`${path}.lock`, 0);
  try {
    database.exec('begin; select 1 from sqlite_schema');
    return { release: () => void database.close() };
  } catch (error) {
    database.close();
    if (codeOfError(error) === 'SQLITE_BUSY') return undefined;
    throw error;
  }
}

async function isTaken(path: string): Promise<boolean> {
  const lock = await share(path);
  lock?.release();
  return !lock;
}

/** Does some work if no gateway is running, and then gives its result. One that starts meanwhile waits for it. */
export async function unlessRunning<T>(config: Config, work: () => Promise<T>): Promise<T | undefined> {
  const ledger = realLedger(config);
  const door = await share(`${ledger}.door`);
  try {
    return door && !(await isTaken(ledger)) ? await work() : undefined;
  } finally {
    door?.release();
  }
}

export async function isGatewayRunning(config: Config): Promise<boolean> {
  return (await unlessRunning(config, async () => false)) ?? true;
}

/** Runs a gateway once the commands that are at the door have left. It does not wait for another gateway. */
export async function behindDoor<T>(config: Config, run: () => Promise<T>): Promise<T> {
  if (ledgerLocation(config).includes('://')) return run();
  const path = `${realLedger(config)}.door`;
  const deadline = performance.now() + PATIENCE_MS;
  let door = await lockGateway(path);
  while (!door && !(await isTaken(path)) && performance.now() < deadline) {
    await sleep(RETRY_MS);
    door = await lockGateway(path);
  }
  try {
    return await run();
  } finally {
    door?.release();
  }
}

/** A purge would take files from under a backup, so they take turns. */
export async function withUpkeepLock<T>(config: Config, work: () => Promise<T>): Promise<T> {
  const lock = await lockGateway(`${realLedger(config)}.upkeep`);
  if (!lock) throw new UsageError('a backup or a purge is running on this ledger; try again when it has ended');
  try {
    return await work();
  } finally {
    lock.release();
  }
}

// To test the gateway's lock is to hold it for a moment, which would make a gateway that is starting fail. So commands
// go near it only while they share a second lock, the start lock, and "claimgate run" takes that one for itself first.
import { existsSync, realpathSync } from 'node:fs';
import { setTimeout as sleep } from 'node:timers/promises';
import { type Config, ledgerLocation } from '../config/config.js';
import { UsageError } from '../core/errors.js';
import { engineOf, isPostgresUrl } from '../ledger/engine.js';
import { lockMaintenance } from '../ledger/postgres.js';
import { lockGateway, openSqlite } from '../ledger/sqlite.js';
import type { Site } from '../site/site.js';
import { codeOfError } from '../transport/durable.js';
import { liveNodes } from './live-nodes.js';

const RETRY_MS = 20;
const TIMEOUT_MS = 60_000;
const MAINTENANCE_RUNS = 'a backup or a purge is running on this ledger; try again when it has ended';

interface Lock {
  release(): unknown;
}

const realPath = (path: string): string => (existsSync(path) ? realpathSync(path) : path);
const realLedger = (config: Config): string => realPath(ledgerLocation(config));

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

/** Does some work if no gateway is running, and then gives its result. On SQLite, one that starts meanwhile waits. */
export async function unlessRunning<T>(site: Site, work: () => Promise<T>): Promise<T | undefined> {
  const { config } = site;
  if (engineOf(site.ledger) === 'postgres') return (await liveNodes(site.ledger)).length > 0 ? undefined : work();
  const ledger = realLedger(config);
  const startLock = await share(`${ledger}.door`);
  try {
    return startLock && !(await isTaken(ledger)) ? await work() : undefined;
  } finally {
    startLock?.release();
  }
}

export async function isGatewayRunning(site: Site): Promise<boolean> {
  return (await unlessRunning(site, async () => false)) ?? true;
}

/** Runs a gateway once the commands that share the start lock have ended. It does not wait for another gateway. */
export async function withStartLock<T>(config: Config, run: () => Promise<T>): Promise<T> {
  if (isPostgresUrl(ledgerLocation(config))) return run();
  const path = `${realLedger(config)}.door`;
  const deadline = performance.now() + TIMEOUT_MS;
  let startLock = await lockGateway(path);
  while (!startLock && !(await isTaken(path)) && performance.now() < deadline) {
    await sleep(RETRY_MS);
    startLock = await lockGateway(path);
  }
  try {
    return await run();
  } finally {
    startLock?.release();
  }
}

/** A purge would take files from under a backup, so they take turns. */
export function withMaintenanceLock<T>(config: Config, work: () => Promise<T>): Promise<T> {
  return holding(lockForMaintenance(ledgerLocation(config)), MAINTENANCE_RUNS, work);
}

/** Does some work on a SQLite ledger while no gateway, backup or purge can. */
export function whileStopped<T>(path: string, work: () => Promise<T>): Promise<T> {
  return holding(lockGateway(path), 'a gateway is running on this ledger; stop it first', () =>
    holding(lockForMaintenance(path), MAINTENANCE_RUNS, work),
  );
}

function lockForMaintenance(location: string): Promise<Lock | undefined> {
  return isPostgresUrl(location) ? lockMaintenance(location) : lockGateway(`${realPath(location)}.upkeep`);
}

async function holding<T>(taking: Promise<Lock | undefined>, refusal: string, work: () => Promise<T>): Promise<T> {
  const lock = await taking;
  if (!lock) throw new UsageError(refusal);
  try {
    return await work();
  } finally {
    await lock.release();
  }
}

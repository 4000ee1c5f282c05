import { existsSync } from 'node:fs';
import { Kysely, Migrator, sql } from 'kysely';
import { UsageError } from '../core/errors.js';
import { engineOf, isPostgresUrl, showLocation } from './engine.js';
import { migrations } from './migrations.js';
import { describeMove, readMove } from './moved.js';
import { postgresDialect } from './postgres.js';
import type { PostgresOptions } from './postgres-pool.js';
import type { Ledger, Tables } from './schema.js';
import { sqliteDialect } from './sqlite.js';
import { yieldBetweenStatements } from './yielding.js';

/** A handle on a ledger as it is. PostgreSQL is not reached until the first statement. */
export async function connectLedger(location: string, options: PostgresOptions = {}): Promise<Ledger> {
  const dialect = await (isPostgresUrl(location) ? postgresDialect(location, options) : sqliteDialect(location));
  return new Kysely<Tables>({ dialect, plugins: isPostgresUrl(location) ? [] : [yieldBetweenStatements()] });
}

/** Opens a ledger, making it or bringing it up to date first. */
export async function openLedger(location: string, options?: PostgresOptions): Promise<Ledger> {
  const ledger = await connectLedger(location, options);
  await closingOnError(ledger, location, () => prepare(ledger, location));
  return ledger;
}

/** Undefined where there is no ledger, and then none is made. */
export async function openExistingLedger(location: string): Promise<Ledger | undefined> {
  if (!isPostgresUrl(location)) return existsSync(location) ? openLedger(location) : undefined;
  const ledger = await connectLedger(location);
  return closingOnError(ledger, location, async () => {
    if ((await appliedMigrations(ledger)).length === 0) return void (await ledger.destroy());
    await prepare(ledger, location);
    return ledger;
  });
}

async function closingOnError<T>(ledger: Ledger, location: string, work: () => Promise<T>): Promise<T> {
  try {
    return await work();
  } catch (error) {
    await ledger.destroy();
    throw explain(error, showLocation(location));
  }
}

async function prepare(ledger: Ledger, location: string): Promise<void> {
  const move = engineOf(ledger) === 'sqlite' && (await readMove(ledger));
  if (move) throw new UsageError(describeMove(location, move));
  await migrate(ledger, showLocation(location));
}

export async function migrate(ledger: Ledger, name: string): Promise<void> {
  const engine = engineOf(ledger);
  const known = migrations(engine);
  // Most often there is nothing to do, and then there is no lock to wait for.
  const applied = await appliedMigrations(ledger);
  if (applied.some((it) => !(it in known)))
    throw new UsageError(`${name} was written by a later claimgate; upgrade this one`);
  if (applied.length === Object.keys(known).length) return;
  if (engine === 'postgres') {
    const { rows } = await sql<{ server_encoding: string }>`show server_encoding`.execute(ledger);
    if (rows[0].server_encoding !== 'UTF8')
      throw new UsageError(`${name} has the encoding ${rows[0].server_encoding}; create it with UTF8`);
  }
  const { error } = await new Migrator({
    db: ledger,
    provider: { getMigrations: async () => known },
  }).migrateToLatest();
  if (error !== undefined) throw error;
}

async function appliedMigrations(ledger: Ledger): Promise<string[]> {
  try {
    return (await sql<{ name: string }>`select name from kysely_migration`.execute(ledger)).rows.map(
      ({ name }) => name,
    );
  } catch (error) {
    const { code, message } = error as NodeJS.ErrnoException;
    if (code === '42P01' || message.startsWith('no such table')) return [];
    throw error;
  }
}

/** A server that is away, or that refuses the user, is the operator's to put right. The code stays, to tell which. */
function explain(error: unknown, name: string): unknown {
  const { code = '', message } = error as NodeJS.ErrnoException;
  if (!/^(08...|28...|3D000|3F000|42501|53300|57P0.)$/.test(code)) return error;
  return Object.assign(new UsageError(`cannot open ${name}: ${message}`), { code });
}

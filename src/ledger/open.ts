import { Kysely, Migrator } from 'kysely';
import { UsageError } from '../core/errors.js';
import { migrations } from './migrations.js';
import type { Ledger, Tables } from './schema.js';
import { sqliteDialect } from './sqlite.js';

/** Opens a ledger, making it or bringing it up to date first. */
export async function openLedger(location: string): Promise<Ledger> {
  if (/^postgres(ql)?:\/\//.test(location))
    throw new UsageError('database: PostgreSQL is not supported yet; name a SQLite file');
  const ledger = new Kysely<Tables>({ dialect: await sqliteDialect(location) });
  const migrator = new Migrator({ db: ledger, provider: { getMigrations: async () => migrations('sqlite') } });
  const { error } = await migrator.migrateToLatest();
  if (error === undefined) return ledger;
  await ledger.destroy();
  if (!/previously executed migration .* is missing/.test(String(error))) throw error;
  throw new UsageError(`${location} was written by a later claimgate; upgrade this one`);
}

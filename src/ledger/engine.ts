// What the two engines do differently, as far as the rest of the gateway needs to know.
import { type Kysely, PostgresAdapter } from 'kysely';

export type Engine = 'sqlite' | 'postgres';

export const isPostgresUrl = (location: string): boolean => /^postgres(ql)?:\/\//.test(location);

export function engineOf<T>(ledger: Kysely<T>): Engine {
  return ledger.getExecutor().adapter instanceof PostgresAdapter ? 'postgres' : 'sqlite';
}

/** A location that may be shown: a URL loses its user, password and parameters. */
export function showLocation(location: string): string {
  if (!isPostgresUrl(location)) return location;
  const url = URL.canParse(location) ? new URL(location) : undefined;
  // An @ further on means a password that was not escaped, and so was taken for something else.
  if (!url || `${url.pathname}${url.search}${url.hash}`.includes('@')) return 'the PostgreSQL database';
  return `postgres://${url.host}${url.pathname}`;
}

/**
 * Transactions run one at a time. On PostgreSQL this one runs beside the others, so it suits only what they do not
 * depend on, such as rows that count for nothing until their file's commit.
 */
export function sideTransaction<Tables, T>(
  ledger: Kysely<Tables>,
  work: (within: Kysely<Tables>) => Promise<T>,
): Promise<T> {
  return ledger.transaction().setIsolationLevel('read committed').execute(work);
}

/** Reads the ledger as it was at one moment, for as long as it takes. On PostgreSQL it holds up no writer. */
export function readSnapshot<Tables, T>(
  ledger: Kysely<Tables>,
  read: (within: Kysely<Tables>) => Promise<T>,
): Promise<T> {
  return ledger.transaction().setIsolationLevel('repeatable read').setAccessMode('read only').execute(read);
}

/** PostgreSQL's: no connection, a conflict, no room, a shutdown, an I/O error, a standby, a timeout. */
const TRANSIENT_STATES = /^(08(?!P01)...|40...|53...|57...|58030|25006|25P03|55P03)$/;
const TRANSIENT_SQLITE = /^SQLITE_(FULL|BUSY|IOERR|CANTOPEN|NOMEM)/;

/** Whether the database is at fault and not the work, which may be tried again. A commit that fails so may have held. */
export function isLedgerOutage(error: unknown): boolean {
  const code = String((error as { code?: unknown } | undefined)?.code);
  return TRANSIENT_STATES.test(code) || TRANSIENT_SQLITE.test(code);
}

// Connections to PostgreSQL, and the values and errors that cross them.
import type { ClientBase, Pool, PoolConfig } from 'pg';
import { UsageError } from '../core/errors.js';

export interface PostgresOptions {
  /** Shown in pg_stat_activity, from before `onConnect` runs. */
  readonly applicationName?: string;
  /** Runs on each new connection. If it throws, the connection is closed and the statement that wanted it fails. */
  readonly onConnect?: (client: ClientBase) => Promise<void>;
}

const CONNECT_MS = 10_000;
const KEEP_ALIVE_SECONDS = 10;

/** Advisory locks belong to one database, and so to one ledger. */
const LOCKS = { write: 1, maintenance: 2 } as const;
type LockName = keyof typeof LOCKS;
/** The arguments of an advisory lock's function. The first is "CLMG". */
export const lockKey = (name: LockName): string => `${0x434c4d47}, ${LOCKS[name]}`;

/** PostgreSQL's text cannot hold a NUL, so a noncharacter, which Unicode keeps for such uses, stands in for it. */
const STORED_NUL = '\uFDD0';

export function toParameter(value: unknown): unknown {
  if (Array.isArray(value)) return value.map(toParameter);
  return typeof value === 'string' ? value.replaceAll('\0', STORED_NUL) : value;
}

/** The same for JSON text, in which PostgreSQL also refuses half of a surrogate pair. */
export function toStoredJson(json: string): string {
  if (!json.includes('\\u')) return json;
  return json.replace(/\\(?:(u0000)|(ud[89a-f]..)|.)/g, (all, nul, half) => (nul ? STORED_NUL : half ? '\uFFFD' : all));
}

function toNumber(text: string): number {
  const value = Number(text);
  if (!Number.isSafeInteger(value)) throw new RangeError('the ledger gave a number that is not a safe integer');
  return value;
}

/** The pool replaces a connection that is lost, so it outlasts a restart of the server. */
export async function openPool(
  url: string,
  { applicationName = 'claimgate', onConnect }: PostgresOptions = {},
): Promise<Pool> {
  const { default: pg } = await import('pg');
  const types = new pg.TypeOverrides();
  types.setTypeParser(pg.types.builtins.INT8, toNumber);
  // The sum of bigints is a numeric.
  types.setTypeParser(pg.types.builtins.NUMERIC, toNumber);
  types.setTypeParser(pg.types.builtins.TEXT, (text) => text.replaceAll(STORED_NUL, '\0'));
  const config: PoolConfig = {
    connectionString: url,
    types,
    connectionTimeoutMillis: CONNECT_MS,
    keepAlive: true,
    keepAliveInitialDelayMillis: KEEP_ALIVE_SECONDS * 1000,
    async onConnect(client: ClientBase): Promise<void> {
      // A lost connection fails its next statement. Without a listener it would end the process too.
      client.on('error', () => undefined);
      // The server probes as well, so that a machine that is lost does not keep its locks for hours.
      await client.query(
        `set application_name = ${pg.escapeLiteral(applicationName)}; set jit = off;
         set tcp_keepalives_idle = ${KEEP_ALIVE_SECONDS}; set tcp_keepalives_interval = 3; set tcp_keepalives_count = 3`,
      );
      await onConnect?.(client).catch((error) => {
        throw isDriverError(error) ? error : new Refusal('', { cause: error });
      });
    },
  };
  try {
    new pg.Client(config);
  } catch (error) {
    const { code, path } = error as NodeJS.ErrnoException;
    throw new UsageError(
      path
        ? `database: ${path}, which the URL names, cannot be read (${code})`
        : 'database: the URL is not valid; write any of / ? # @ % in its password as %2F %3F %23 %40 %25',
    );
  }
  return new pg.Pool(config).on('error', () => undefined);
}

/** Carries an error of the `onConnect` hook's own through the pool. */
class Refusal extends Error {}

function isDriverError(error: Error): boolean {
  return 'severity' in error || 'syscall' in error || /^(Connection terminated|Client )/.test(error.message);
}

/** Classes of SQLSTATE whose messages name objects and never quote values. */
const PLAIN_STATES = /^(08|23|25|28|3D|3F|40|42|53|55|57|58)/;

/** An error with a SQLSTATE as its code, and without the server's details, which may quote a patient's data. */
export function cleanError(error: unknown): unknown {
  if (error instanceof Refusal) return error.cause;
  if (error instanceof RangeError || error instanceof TypeError) return error;
  const { code, message, severity } = error as { code?: string; message: string; severity?: string };
  if (!severity || !code)
    return Object.assign(new Error(`no connection to PostgreSQL: ${code ?? message}`), { code: '08006' });
  return Object.assign(new Error(`PostgreSQL: ${PLAIN_STATES.test(code) ? message : `error ${code}`}`), { code });
}

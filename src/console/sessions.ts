// Who is logged in. Sessions are kept in the ledger, so that every node knows them.
import type { Tables } from '../ledger/schema.js';
import type { Site } from '../site/site.js';
import { type Caller, findUser, hashOf, newSecret } from './accounts.js';

export const SESSION_COOKIE = 'claimgate_session';
const LONGEST_MS = 12 * 3_600_000;
/** A use is recorded once this share of the idle time has passed, so that few requests write. */
const NOTED_SHARE = 1 / 60;

export interface Session extends Caller {
  readonly csrf: string;
}

const ago = (ms: number): string => new Date(Date.now() - ms).toISOString();

export class Sessions {
  constructor(private readonly site: () => Site) {}

  async begin({ name, role, password_hash }: Tables['users']): Promise<{ secret: string; session: Session }> {
    const { ledger } = this.site();
    const [secret, csrf, now] = [newSecret(), newSecret(), ago(0)];
    await ledger.deleteFrom('sessions').where('began_at', '<=', ago(LONGEST_MS)).execute();
    await ledger
      .insertInto('sessions')
      .values({ hash: hashOf(secret), name, credential: hashOf(password_hash), csrf, began_at: now, used_at: now })
      .execute();
    return { secret, session: { name, role, csrf } };
  }

  async find(secret?: string): Promise<Session | undefined> {
    if (!secret) return undefined;
    const { config, ledger } = this.site();
    const hash = hashOf(secret);
    const row = await ledger.selectFrom('sessions').selectAll().where('hash', '=', hash).executeTakeFirst();
    if (!row) return undefined;
    const idleMs = Math.min((config.http?.idleMinutes ?? 0) * 60_000, LONGEST_MS);
    // The user may have been removed since, and even added again.
    const user = await findUser(ledger, row.name);
    const hasLapsed = row.began_at <= ago(LONGEST_MS) || row.used_at <= ago(idleMs);
    if (!user || hashOf(user.password_hash) !== row.credential || hasLapsed) {
      await this.end(secret);
      return undefined;
    }
    if (row.used_at <= ago(idleMs * NOTED_SHARE)) {
      const noteUse = ledger
        .updateTable('sessions')
        .set({ used_at: ago(0) })
        .where('hash', '=', hash);
      // A full disk must not hide the page that reports it.
      await noteUse.execute().catch(() => undefined);
    }
    return { name: user.name, role: user.role, csrf: row.csrf };
  }

  async end(secret?: string): Promise<void> {
    if (secret) await this.site().ledger.deleteFrom('sessions').where('hash', '=', hashOf(secret)).execute();
  }
}

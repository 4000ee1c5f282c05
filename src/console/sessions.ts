// Who is logged in. Sessions are kept in memory, so a restart ends them.
import type { Site } from '../gateway/site.js';
import type { Tables } from '../ledger/schema.js';
import { type Caller, findUser, hashOf, newSecret } from './accounts.js';

export const SESSION_COOKIE = 'claimgate_session';
const LONGEST_MS = 12 * 3_600_000;

export interface Session extends Caller {
  readonly csrf: string;
}

interface Entry {
  readonly user: Tables['users'];
  readonly csrf: string;
  readonly began: number;
  used: number;
}

export class Sessions {
  private readonly entries = new Map<string, Entry>();

  constructor(private readonly site: () => Site) {}

  begin(user: Tables['users']): { secret: string; session: Session } {
    for (const [key, entry] of this.entries) if (this.hasLapsed(entry)) this.entries.delete(key);
    const [secret, csrf] = [newSecret(), newSecret()];
    this.entries.set(hashOf(secret), { user, csrf, began: Date.now(), used: Date.now() });
    return { secret, session: { name: user.name, role: user.role, csrf } };
  }

  async find(secret = ''): Promise<Session | undefined> {
    const entry = this.entries.get(hashOf(secret));
    if (!entry) return undefined;
    // The user may have been removed since, and even added again.
    const user = await findUser(this.site().ledger, entry.user.name);
    if (user?.password_hash === entry.user.password_hash && !this.hasLapsed(entry)) {
      entry.used = Date.now();
      return { name: user.name, role: user.role, csrf: entry.csrf };
    }
    this.end(secret);
    return undefined;
  }

  end(secret = ''): void {
    this.entries.delete(hashOf(secret));
  }

  private hasLapsed({ began, used }: Entry): boolean {
    const idleMs = (this.site().config.http?.idleMinutes ?? 0) * 60_000;
    return Date.now() >= Math.min(began + LONGEST_MS, used + idleMs);
  }
}

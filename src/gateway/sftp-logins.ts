// Who may log in to the SFTP server.
import ssh2, { type AuthContext, type PublicKeyAuthContext } from 'ssh2';
import type { Config } from './config.js';
import type { Partner } from './config-schema.js';
import { verifyPassword } from './passwords.js';

const MAX_GUESSES = 10;
const MAX_WAITING = 20;
const GUESS_WINDOW_MS = 600_000;

export const partnerOf = ({ partners }: Config, name: string): Partner | undefined =>
  Object.hasOwn(partners, name) ? partners[name] : undefined;

export class Logins {
  /** By address and name, so that nobody can lock a partner out from elsewhere. */
  private readonly guesses = new Map<string, { count: number; readonly until: number }>();
  /** The address of each password that waits to be hashed, which it does even if its client has gone. */
  private readonly waiting: string[] = [];

  constructor(private readonly config: () => Config) {}

  /** Gives a test of whether the login still holds, or undefined if it is refused. */
  async check(context: AuthContext, address: string): Promise<(() => boolean) | undefined> {
    const partner = (): Partner | undefined => partnerOf(this.config(), context.username);
    if (context.method === 'publickey') {
      const offered = context.key.data;
      const find = (): string | undefined =>
        partner()?.sshKeys.find((line) => Buffer.from(line.split(/\s+/)[1], 'base64').equals(offered));
      const line = find();
      return line && proves(context, line) ? () => find() !== undefined : undefined;
    }
    if (context.method !== 'password' || typeof context.password !== 'string') return undefined;
    if (this.waiting.filter((other) => other === address).length >= MAX_WAITING) return undefined;
    const now = performance.now();
    for (const [key, { until }] of this.guesses) if (until < now) this.guesses.delete(key);
    const who = `${address} ${context.username.slice(0, 65)}`;
    const guesses = this.guesses.get(who) ?? { count: 0, until: now + GUESS_WINDOW_MS };
    this.guesses.set(who, guesses);
    if (guesses.count >= MAX_GUESSES) return undefined;
    // Counted first, so that guesses made side by side count too.
    guesses.count++;
    const hash = partner()?.passwordHash;
    this.waiting.push(address);
    const right = await verifyPassword(context.password, hash).finally(() =>
      this.waiting.splice(this.waiting.indexOf(address), 1),
    );
    if (!right) return undefined;
    guesses.count--;
    return () => partner()?.passwordHash === hash;
  }
}

function proves({ blob, signature, hashAlgo }: PublicKeyAuthContext, line: string): boolean {
  const key = ssh2.utils.parseKey(line.split(/\s+/, 2).join(' '));
  if (key instanceof Error) return false;
  if (key.type === 'ssh-rsa' && hashAlgo !== 'sha256' && hashAlgo !== 'sha512') return false;
  // `verify` can also give an Error, which is truthy.
  return signature === undefined || (blob !== undefined && key.verify(blob, signature, hashAlgo) === true);
}

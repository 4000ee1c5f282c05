// Limits how fast passwords can be guessed.
import { verifyPassword } from '../../config/passwords.js';

const MAX_GUESSES = 10;
const MAX_WAITING = 20;
const GUESS_WINDOW_MS = 600_000;

export class LoginLimiter {
  /** By address and name, so that nobody can be locked out from elsewhere. */
  private readonly guesses = new Map<string, { count: number; readonly until: number }>();
  /** The address of each password that waits to be hashed, which it does even if its client has gone. */
  private readonly waiting: string[] = [];

  async check(
    address: string,
    name: string,
    password: string,
    hash: string | undefined,
  ): Promise<'right' | 'wrong' | 'too-many'> {
    if (this.waiting.filter((other) => other === address).length >= MAX_WAITING) return 'too-many';
    const now = performance.now();
    for (const [key, { until }] of this.guesses) if (until < now) this.guesses.delete(key);
    const who = `${address} ${name.slice(0, 65)}`;
    const guesses = this.guesses.get(who) ?? { count: 0, until: now + GUESS_WINDOW_MS };
    this.guesses.set(who, guesses);
    if (guesses.count >= MAX_GUESSES) return 'too-many';
    // Counted first, so that guesses made side by side count too.
    guesses.count++;
    this.waiting.push(address);
    const right = await verifyPassword(password, hash).finally(() =>
      this.waiting.splice(this.waiting.indexOf(address), 1),
    );
    if (!right) return 'wrong';
    guesses.count--;
    return 'right';
  }
}

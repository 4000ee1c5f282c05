// Passwords are kept as scrypt hashes, in the PHC string format.
import { randomBytes, scrypt, timingSafeEqual } from 'node:crypto';

const PREFIX = '$scrypt$ln=15,r=8,p=3$';
const COST = { N: 2 ** 15, r: 8, p: 3, maxmem: 64 << 20 };

export const isPasswordHash = (text: string): boolean =>
  text.startsWith(PREFIX) && /^[A-Za-z0-9+/]{22}\$[A-Za-z0-9+/]{43}$/.test(text.slice(PREFIX.length));

/** One at a time, so that a flood of logins leaves Node's other threads to the disk. */
let turn: Promise<unknown> = Promise.resolve();

function derive(password: string, salt: Buffer): Promise<Buffer> {
  const key = turn.then(
    () =>
      new Promise<Buffer>((resolve, reject) =>
        scrypt(password.normalize('NFC'), salt, 32, COST, (error, it) => (error ? reject(error) : resolve(it))),
      ),
  );
  turn = key.catch(() => undefined);
  return key;
}

export async function hashPassword(password: string): Promise<string> {
  const salt = randomBytes(16);
  return PREFIX + [salt, await derive(password, salt)].map((it) => it.toString('base64').replace(/=+$/, '')).join('$');
}

/** Takes as long with no hash, so that the time does not tell who has one. */
export async function verifyPassword(password: string, hash: string | undefined): Promise<boolean> {
  const parts = hash !== undefined && isPasswordHash(hash) ? hash.slice(PREFIX.length).split('$') : [];
  const [salt = Buffer.alloc(16), expected] = parts.map((part) => Buffer.from(part, 'base64'));
  const actual = await derive(password, salt);
  return expected !== undefined && timingSafeEqual(actual, expected);
}

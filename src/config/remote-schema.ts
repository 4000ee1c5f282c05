// A mailbox's `push` and `poll` keys. docs/sftp-client.md describes each.
import { posix } from 'node:path';
import { z } from 'zod';
import type { ConfigFile, Conflict, Secret } from './schema.js';

const A_DAY_MS = 86_400_000;
const FINGERPRINT = 'expected a fingerprint that starts with SHA256:, as "claimgate connect" shows it';
const fingerprint = z.string().regex(/^SHA256:[A-Za-z0-9+/]{43}$/, FINGERPRINT);
const NO_LOGIN = 'expected a privateKey or a password';
const canLogIn = (it: { privateKey?: Secret; password?: Secret }): boolean => Boolean(it.privateKey ?? it.password);

/** Takes the schema of a secret, since the file that has it imports this one. */
export function remoteKeys(secret: z.ZodType<Secret>) {
  const server = {
    host: z.string().min(1, 'expected a host'),
    port: z.int().min(1).max(65_535).default(22),
    username: z.string().min(1, 'expected a user name'),
    hostKey: z.union([fingerprint, z.array(fingerprint)], FINGERPRINT).optional(),
    privateKey: secret.optional(),
    passphrase: secret.optional(),
    password: secret.optional(),
    folder: z.string().min(1, 'expected a folder'),
    stallMs: z.int().min(100).max(A_DAY_MS).default(30_000),
  };
  const attempts = z.int().min(1).default(20);
  const everyMs = z.int().min(10).max(A_DAY_MS).default(60_000);
  return {
    push: z
      .strictObject({ ...server, attempts })
      .refine(canLogIn, NO_LOGIN)
      .optional(),
    poll: z
      .strictObject({ ...server, everyMs })
      .refine(canLogIn, NO_LOGIN)
      .optional(),
  };
}

/** A poll removes what it takes, so it would take back what was pushed, or take another mailbox's files as its own. */
export function findSharedFolder(config: ConfigFile): Conflict | undefined {
  const polled = new Map<string, string>();
  for (const direction of ['poll', 'push'] as const) {
    for (const role of ['partners', 'systems'] as const) {
      for (const [name, { [direction]: remote }] of Object.entries(config[role])) {
        if (!remote) continue;
        const { host, port, username, folder } = remote;
        const place = JSON.stringify([host.toLowerCase(), port, username, posix.normalize(`${folder}/`)]);
        const rival = polled.get(place);
        if (rival)
          return { path: [role, name, direction, 'folder'], message: `${rival} polls this folder; use another` };
        if (direction === 'poll') polled.set(place, `${role}.${name}`);
      }
    }
  }
  return undefined;
}

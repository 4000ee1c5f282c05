// The SFTP servers that mailboxes push to and poll.
import { type Config, readSecret } from '../config/config.js';
import type { Partner, System } from '../config/schema.js';
import type { SftpSession } from '../transport/sftp/session.js';

export type Direction = 'push' | 'poll';

export function settingsOf({ partners, systems }: Config, mailbox: string): Partner | System | undefined {
  if (Object.hasOwn(partners, mailbox)) return partners[mailbox];
  return Object.hasOwn(systems, mailbox) ? systems[mailbox] : undefined;
}

export interface Listeners {
  readonly signal?: AbortSignal;
  readonly onHostKey?: (fingerprint: string) => void;
}

/** Secrets are read for each connection, so a changed file needs no restart. */
export async function connectTo(
  config: Config,
  mailbox: string,
  direction: Direction,
  listeners: Listeners,
): Promise<SftpSession> {
  const key = [Object.hasOwn(config.partners, mailbox) ? 'partners' : 'systems', mailbox, direction];
  const remote = settingsOf(config, mailbox)?.[direction];
  if (!remote) throw config.refuse(key, 'required, and missing');
  const read = (name: 'privateKey' | 'passphrase' | 'password'): string | undefined =>
    remote[name] && readSecret(config, [...key, name], remote[name]);
  // Only a gateway that has a remote pays for loading SSH.
  const { SftpSession } = await import('../transport/sftp/session.js');
  return SftpSession.open({
    ...remote,
    ...listeners,
    hostKeys: [remote.hostKey ?? []].flat(),
    privateKey: read('privateKey'),
    passphrase: read('passphrase'),
    password: read('password'),
  });
}

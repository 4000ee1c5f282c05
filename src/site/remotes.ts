// The servers that mailboxes push to and poll.
import { type Config, readSecret } from '../config/config.js';
import type { Partner, System } from '../config/schema.js';
import { transportOf } from '../transport/registry.js';
import type { Connection, ConnectOptions } from '../transport/transport.js';

export type Direction = 'push' | 'poll';

export function settingsOf({ partners, systems }: Config, mailbox: string): Partner | System | undefined {
  if (Object.hasOwn(partners, mailbox)) return partners[mailbox];
  return Object.hasOwn(systems, mailbox) ? systems[mailbox] : undefined;
}

/** Secrets are read for each connection, so a changed file needs no restart. */
export async function connectTo(
  config: Config,
  mailbox: string,
  direction: Direction,
  listeners: Omit<ConnectOptions, 'readSecret'>,
): Promise<Connection> {
  const key = [Object.hasOwn(config.partners, mailbox) ? 'partners' : 'systems', mailbox, direction];
  const remote = settingsOf(config, mailbox)?.[direction];
  if (!remote) throw config.refuse(key, 'required, and missing');
  return transportOf(remote).connect(remote, {
    ...listeners,
    readSecret: (name, secret) => readSecret(config, [...key, name], secret),
  });
}

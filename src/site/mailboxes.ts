import { chmod, readdir } from 'node:fs/promises';
import { join } from 'node:path';
import type { Config } from '../config/config.js';
import { exists, makeFolder } from '../transport/durable.js';
import type { InboxRules } from '../transport/inbox.js';
import type { Logger } from './log.js';

export interface Mailbox {
  readonly name: string;
  readonly role: 'partner' | 'system';
  readonly trigger: string | undefined;
}

export function mailboxesOf({ partners, systems }: Config): Mailbox[] {
  return [
    ...Object.entries(partners).map(([name, { trigger }]) => ({ name, role: 'partner' as const, trigger })),
    ...Object.entries(systems).map(([name, { trigger }]) => ({ name, role: 'system' as const, trigger })),
  ];
}

export function inboxRules(config: Config, { trigger }: Mailbox): InboxRules {
  const { settleMs, incompleteMs = Math.max(settleMs * 15, 10_000) } = config;
  return { settleMs, incompleteMs, trigger };
}

export const inboundFolder = (config: Config, mailbox: string): string => join(config.root, 'inbound', mailbox);
export const outboundFolder = (config: Config, mailbox: string): string => join(config.root, 'outbound', mailbox);

/** A folder that exists keeps the mode that its owner gave it. */
export async function makeMailboxFolder(config: Config, folder: string): Promise<void> {
  if (await exists(folder)) return;
  await makeFolder(folder, config.groupAccess ? 0o750 : 0o700);
  if (config.groupAccess) await chmod(folder, 0o770);
}

/** Where there is a ledger, see mailbox-marks.ts: a folder that is missing may be one that is not mounted. */
export async function makeMailboxes(
  config: Config,
  names = mailboxesOf(config).map(({ name }) => name),
): Promise<void> {
  for (const name of names)
    for (const folder of [inboundFolder(config, name), outboundFolder(config, name)])
      await makeMailboxFolder(config, folder);
}

/** Whoever drops a file under a mistyped name would otherwise wait for ever, and never learn why. */
export async function logStrayFolders(config: Config, log: Logger): Promise<void> {
  const list = (mailbox: string): Promise<string[]> => readdir(inboundFolder(config, mailbox)).catch(() => []);
  const known = mailboxesOf(config).map(({ name }) => name);
  for (const folder of await list('')) {
    if (folder.startsWith('.') || known.includes(folder)) continue;
    if ((await list(folder)).some((name) => !name.startsWith('.')))
      log.warn({ folder }, 'a folder in inbound has files that are not read: no partner or system has its name');
  }
}

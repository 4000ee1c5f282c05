import { addPartner } from '../../config/add-partner.js';
import { hashPassword } from '../../config/passwords.js';
import { UsageError } from '../../core/errors.js';
import { printable } from '../../core/text.js';
import { readTextFile } from '../../core/text-file.js';
import { inboundFolder, makeMailboxes } from '../../site/mailboxes.js';
import { readPassword } from '../common/read-password.js';

export interface PartnerFlags {
  readonly config: string;
  readonly id: string[];
  readonly key?: string[];
  readonly sends?: string[];
  readonly passwordStdin?: boolean;
  readonly test?: boolean;
}

export async function runPartnerAdd(name: string, flags: PartnerFlags): Promise<void> {
  const config = await addPartner(flags.config, name, {
    ids: flags.id,
    sends: flags.sends,
    mode: flags.test ? 'test' : undefined,
    sshKeys: flags.key?.flatMap(keysIn),
    passwordHash: flags.passwordStdin ? await hashPassword(await readPassword()) : undefined,
  });
  await makeMailboxes(config, [name]);
  process.stdout.write(`${printable(`added ${name} to ${config.path}, with ${inboundFolder(config, name)}`)}\n`);
}

function keysIn(path: string): string[] {
  const content = readTextFile(path);
  if (/PRIVATE KEY|^PuTTY-User-Key/.test(content))
    throw new UsageError(`${path} is a private key; give the public one`);
  if (content.includes('BEGIN SSH2 PUBLIC KEY')) throw new UsageError(`convert ${path} with "ssh-keygen -i -f" first`);
  const keys = content.split('\n').flatMap((line) => (/^\s*(#|$)/.test(line) ? [] : line.trim()));
  if (keys.length === 0) throw new UsageError(`${path} holds no key`);
  return keys;
}

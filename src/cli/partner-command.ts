import { text } from 'node:stream/consumers';
import { UsageError } from '../core/errors.js';
import { printable } from '../core/text.js';
import { readTextFile } from '../core/text-file.js';
import { addPartner } from '../gateway/add-partner.js';
import { inboundFolder } from '../gateway/mailboxes.js';
import { hashPassword } from '../gateway/passwords.js';

export interface PartnerFlags {
  readonly config: string;
  readonly id: string[];
  readonly key?: string[];
  readonly sends?: string[];
  readonly passwordStdin?: boolean;
  readonly test?: boolean;
}

const MIN_PASSWORD = 12;

export async function runPartnerAdd(name: string, flags: PartnerFlags): Promise<void> {
  const config = await addPartner(flags.config, name, {
    ids: flags.id,
    sends: flags.sends,
    mode: flags.test ? 'test' : undefined,
    sshKeys: flags.key?.flatMap(keysIn),
    passwordHash: flags.passwordStdin ? await hashPassword(await readPassword()) : undefined,
  });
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

async function readPassword(): Promise<string> {
  if (process.stdin.isTTY) throw new UsageError('pipe the password in, so that it is not shown');
  const password = (await text(process.stdin)).replace(/[\r\n]+$/, '');
  if (password.length < MIN_PASSWORD || /\p{Cc}/u.test(password))
    throw new UsageError(`a password is one line of at least ${MIN_PASSWORD} characters`);
  return password;
}

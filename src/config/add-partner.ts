// Adds a partner by inserting text, since writing the YAML out again would move comments and strip ids of their zeros.
import { open, readFile, realpath, rename, rm, stat } from 'node:fs/promises';
import { dirname } from 'node:path';
import { isMap, isNode, isScalar, parseDocument } from 'yaml';
import { UsageError } from '../core/errors.js';
import { readTextFile } from '../core/text-file.js';
import { ignoring, syncFolder } from '../transport/durable.js';
import { type Config, readConfig } from './config.js';

export type NewPartner = Readonly<Record<string, string | readonly string[] | undefined>>;

export async function addPartner(configPath: string, name: string, partner: NewPartner): Promise<Config> {
  if (Object.hasOwn(readConfig(configPath).partners, name)) throw new UsageError(`${name} is a partner already`);
  const path = await realpath(configPath);
  // The draft is also the lock, so that two additions at once cannot lose one.
  const draft = `${path}.new`;
  const file = await open(draft, 'wx', 0o600).catch(ignoring('EEXIST'));
  if (!file) throw new UsageError(`${draft} is in the way; remove it if no other change is being made`);
  try {
    const text = withPartner(readTextFile(path), name, partner);
    await file.writeFile((await readFile(path)).includes('\r\n') ? text.replace(/\r?\n/g, '\r\n') : text);
    const { mode, uid, gid } = await stat(path);
    await file.chown(uid, gid).catch(ignoring('EPERM'));
    await file.chmod(mode & 0o777);
    await file.sync();
    await file.close();
    readConfig(draft);
    await rename(draft, path);
  } catch (error) {
    await file.close();
    await rm(draft, { force: true });
    if (!(error instanceof UsageError)) throw error;
    throw new UsageError(`${name} was not added: ${error.message.replace(draft, '').replace(/^:\d+: /, '')}`);
  }
  await syncFolder(dirname(path));
  return readConfig(configPath);
}

function withPartner(text: string, name: string, partner: NewPartner): string {
  const key = /^[A-Za-z][\w.-]*$/.test(name) && !/^(null|true|false)$/i.test(name) ? name : JSON.stringify(name);
  const fields = Object.entries(partner).flatMap(([it, value]) => (value ? `${it}: ${JSON.stringify(value)}` : []));
  const flow = `${key}: { ${fields.join(', ')} }`;
  const block = (indent: string): string => `\n${indent}${key}:${fields.map((it) => `\n${indent}  ${it}`).join('')}`;
  const insert = (at: number, more: string): string => text.slice(0, at) + more + text.slice(at);

  const root = parseDocument(text).contents;
  const pair = isMap(root) ? root.items.find((it) => isScalar(it.key) && it.key.value === 'partners') : undefined;
  if (!pair) {
    if (isMap(root) && root.flow) return insert(root.range[0] + 1, ` partners: { ${flow} },`);
    return `${text.trimEnd()}\n\npartners:${block('  ')}\n`.trimStart();
  }
  const { value } = pair;
  if (!isMap(value) || !isNode(pair.key)) throw new UsageError('"partners" is not written out as a map');
  const [start] = value.range;
  if (value.flow) return insert(start + 1, ` ${flow}${value.items.length > 0 ? ',' : ' '}`);
  const indent = ' '.repeat(start - text.lastIndexOf('\n', start) - 1);
  return insert(text.indexOf('\n', pair.key.range[1]), block(indent));
}

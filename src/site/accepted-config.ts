// The last configuration that the gateway accepted, so that a typo in the file does not blind its operator.
import { randomUUID } from 'node:crypto';
import { readFile, rename, rm, writeFile } from 'node:fs/promises';
import { basename, dirname, join, resolve } from 'node:path';
import { type Config, parseConfig } from '../config/config.js';
import { makeFolder } from '../transport/durable.js';

const copyOf = (path: string): string => join(dirname(resolve(path)), 'var', `.accepted-${basename(path)}`);

const readCopy = (path: string): Promise<string | undefined> => readFile(copyOf(path), 'utf8').catch(() => undefined);

export async function keepAcceptedConfig(config: Config): Promise<void> {
  if ((await readCopy(config.path)) === config.source()) return;
  const copy = copyOf(config.path);
  const draft = `${copy}.${randomUUID()}`;
  await makeFolder(dirname(copy));
  try {
    await writeFile(draft, config.source(), { mode: 0o600, flush: true });
    await rename(draft, copy);
  } finally {
    await rm(draft, { force: true });
  }
}

/** Undefined if no gateway has run on this file, or the copy is no better than the file. */
export async function readAcceptedConfig(path: string): Promise<Config | undefined> {
  const text = await readCopy(path);
  try {
    return text === undefined ? undefined : parseConfig(path, text);
  } catch {
    return undefined;
  }
}

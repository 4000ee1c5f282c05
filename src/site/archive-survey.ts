// What the archive holds, read from its folders and not from the ledger.
import { readdir, rename } from 'node:fs/promises';
import { join } from 'node:path';
import { batches } from '../ledger/records.js';
import type { FileRow, Ledger } from '../ledger/schema.js';
import { ignoring, syncFolder } from '../transport/durable.js';
import { folderOf, isToken } from './archive.js';
import type { Site } from './site.js';

const DAY = /^\d{4}-\d\d-\d\d$/;
const RUN = /^run-(\d+)/;
const SET_ASIDE = '.lost-';

/** The folder of one translation. */
export interface Run {
  readonly name: string;
  readonly number: number;
  readonly isSetAside: boolean;
}

export const namesIn = async (folder: string): Promise<string[]> =>
  ((await readdir(folder).catch(ignoring('ENOENT', 'ENOTDIR'))) ?? []).sort();

/** The tokens of each day that has any, newest day first. */
export async function* tokensByDay(archive: string, days = Infinity): AsyncGenerator<string[]> {
  let left = days;
  for (const day of (await namesIn(archive)).filter((name) => DAY.test(name)).reverse()) {
    const tokens = (await namesIn(join(archive, day))).map((name) => `${day}-${name}`).filter(isToken);
    if (tokens.length === 0) continue;
    yield tokens;
    if (--left === 0) return;
  }
}

export async function hasFiles(archive: string): Promise<boolean> {
  return !(await tokensByDay(archive).next()).done;
}

/** In order of their numbers. */
export async function runsOf(archive: string, token: string): Promise<Run[]> {
  return (await namesIn(join(archive, folderOf(token))))
    .filter((name) => RUN.test(name))
    .map((name) => ({ name, number: Number(RUN.exec(name)?.[1]), isSetAside: name.includes(SET_ASIDE) }))
    .sort((a, b) => a.number - b.number);
}

async function unknownAmong(ledger: Ledger, tokens: readonly string[]): Promise<string[]> {
  const known = new Set<string>();
  for (const table of ['files', 'purges'] as const)
    for (const { token } of await ledger.selectFrom(table).select('token').where('token', 'in', tokens).execute())
      known.add(token);
  return tokens.filter((token) => !known.has(token));
}

/** The archive's files that the ledger does not have and is not purging, in its newest `days`. */
export async function* unknownTokens({ config, ledger }: Site, days = Infinity): AsyncGenerator<string> {
  for await (const tokens of tokensByDay(config.archive, days))
    for (const batch of batches(tokens)) yield* await unknownAmong(ledger, batch);
}

/** A translation starts by emptying its folder, which may hold the last copy of what a lost ledger sent. */
export async function setAsideLostRuns(archive: string, { token, runs }: FileRow): Promise<void> {
  const folder = join(archive, folderOf(token));
  for (const { name, number, isSetAside } of await runsOf(archive, token)) {
    if (number <= runs || isSetAside) continue;
    await rename(join(folder, name), join(folder, `${name}${SET_ASIDE}${Date.now()}`));
    await syncFolder(folder);
  }
}

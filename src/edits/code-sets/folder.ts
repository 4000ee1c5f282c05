// Reads the folder of code sets: one JSON file to a set, replaced whole by each import.
import { readFileSync, statSync } from 'node:fs';
import { join } from 'node:path';
import { UsageError } from '../../core/errors.js';
import type { CodeSet, CodeSets, Period } from './code-set.js';

export interface StoredSet {
  /** The day on which the latest release took effect, or NO_START. */
  readonly release: number;
  readonly periods: readonly Period[];
}

export const setPath = (folder: string, name: string): string => join(folder, `${name}.json`);

const isPeriod = (it: unknown): boolean =>
  Array.isArray(it) && typeof it[0] === 'string' && Number.isInteger(it[1]) && Number.isInteger(it[2]);

export function readSet(path: string): StoredSet {
  try {
    const stored = JSON.parse(readFileSync(path, 'utf8')) as StoredSet;
    if (Number.isInteger(stored.release) && stored.periods.every(isPeriod)) return stored;
  } catch (error) {
    if (!(error instanceof SyntaxError || error instanceof TypeError)) throw error;
  }
  throw new UsageError(`the code set ${path} is damaged; import it again with --replace`);
}

function index({ periods }: StoredSet): CodeSet {
  const dates = new Map<string, number[]>();
  for (const [code, from, to] of periods) dates.set(code, [...(dates.get(code) ?? []), from, to]);
  return {
    has(code: string, date: number, until = date): boolean {
      const own = dates.get(code);
      if (own) for (let at = 0; at < own.length; at += 2) if (own[at] <= until && date <= own[at + 1]) return true;
      return false;
    },
  };
}

/** Each thread keeps what it has read until the file changes. */
const cache = new Map<string, { readonly look: string; readonly set: CodeSet }>();

function current(path: string): CodeSet | undefined {
  const stats = statSync(path, { throwIfNoEntry: false });
  if (!stats) return undefined;
  const look = `${stats.ino}/${stats.size}/${stats.mtimeMs}/${stats.ctimeMs}`;
  if (cache.get(path)?.look !== look) cache.set(path, { look, set: index(readSet(path)) });
  return cache.get(path)?.set;
}

/** The sets for one input. Each is read when first asked for, and then stays as it was, whatever is imported. */
export function openCodeSets(folder: string): CodeSets {
  if (statSync(folder, { throwIfNoEntry: false })?.isFile())
    throw new UsageError(`codeSets is ${folder}, which is a file; it must be a folder`);
  const opened = new Map<string, CodeSet | undefined>();
  return (name) => {
    if (!opened.has(name)) opened.set(name, current(setPath(folder, name)));
    return opened.get(name);
  };
}

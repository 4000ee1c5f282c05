import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { fileURLToPath } from 'node:url';

/** A path in the reference material, which lies beside the repository. */
export function sharedPath(...parts: string[]): string {
  return join(fileURLToPath(new URL('../../../shared', import.meta.url)), ...parts);
}

/** The rows of a tab-separated table, keyed by its header. A missing cell is empty. */
export function readTable(...parts: string[]): Record<string, string>[] {
  const [header, ...rows] = readFileSync(sharedPath(...parts), 'utf8')
    .split(/\r?\n/)
    .filter((line) => line !== '')
    .map((line) => line.split('\t'));
  return rows.map((cells) => Object.fromEntries(header.map((column, at) => [column, cells[at] ?? ''])));
}

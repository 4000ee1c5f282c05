// A mark in a translation's folder, made before any of its outputs is delivered. If the ledger is lost, only this
// tells a translation that counted from one that was never committed.
import { writeFile } from 'node:fs/promises';
import { join, posix } from 'node:path';

export const SENT_MARK = '.sent';

/** `paths` are of outputs, within the archive. */
export async function markAsSent(archive: string, paths: readonly string[]): Promise<void> {
  for (const folder of new Set(paths.map((path) => posix.dirname(path))))
    await writeFile(join(archive, folder, SENT_MARK), '', { mode: 0o600 });
}

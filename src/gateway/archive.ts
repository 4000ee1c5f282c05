// The archive has a folder for each file: DAY/TOKEN/original, and its outputs in DAY/TOKEN/run-N.
import { createHash, randomBytes } from 'node:crypto';
import { constants } from 'node:fs';
import { open } from 'node:fs/promises';
import { join } from 'node:path';
import { UsageError } from '../core/errors.js';
import { makeFolder, syncFolder } from '../transport/durable.js';

const CHUNK_BYTES = 4 * 1024 * 1024;

export interface Original {
  readonly bytes: number;
  readonly sha256: string;
  readonly claim_estimate: number;
  readonly envelope_estimate: number;
}

export function newToken(): string {
  return `${new Date().toISOString().slice(0, 10)}-${randomBytes(10).toString('hex')}`;
}

export const isToken = (text: string): boolean => /^\d{4}-\d\d-\d\d-[0-9a-f]{20}$/.test(text);

/** Within the archive, with `/` on every system, as the ledger keeps it. */
export const folderOf = (token: string): string => `${token.slice(0, 10)}/${token.slice(11)}`;

export const originalPath = (archive: string, token: string): string => join(archive, folderOf(token), 'original');

/** Copies a file into the archive, to last. It reads to the end, so a writer that is still at it loses nothing so far. */
export async function archiveOriginal(archive: string, token: string, source: Buffer): Promise<Original> {
  // Neither a link nor a pipe, put there since the scan, is followed or waited for.
  const from = await open(source, constants.O_RDONLY | constants.O_NOFOLLOW | constants.O_NONBLOCK);
  try {
    const stats = await from.stat();
    if (!stats.isFile()) throw new UsageError('it is not a plain file');
    const folder = join(archive, folderOf(token));
    await makeFolder(folder);
    const to = await open(originalPath(archive, token), 'w', 0o600);
    try {
      const hash = createHash('sha256');
      const buffer = Buffer.allocUnsafe(Math.min(stats.size + 1024, CHUNK_BYTES));
      const counts = { bytes: 0, claim_estimate: 0, envelope_estimate: 0 };
      for (;;) {
        const chunk = buffer.subarray(0, (await from.read(buffer, 0, buffer.length, null)).bytesRead);
        if (chunk.length === 0) break;
        const writing = to.writeFile(chunk);
        hash.update(chunk);
        counts.bytes += chunk.length;
        // One more for each chunk, for a word that its end cuts in two. Too few only costs a second translation.
        counts.claim_estimate +=
          occurrences(chunk, 'CLM') + occurrences(chunk, '\x02G1') + (counts.bytes > chunk.length ? 1 : 0);
        counts.envelope_estimate += occurrences(chunk, 'IEA');
        await writing;
      }
      await Promise.all([to.sync(), syncFolder(folder)]);
      return { ...counts, envelope_estimate: Math.max(counts.envelope_estimate, 1) * 3, sha256: hash.digest('hex') };
    } finally {
      await to.close();
    }
  } finally {
    await from.close();
  }
}

function occurrences(bytes: Buffer, text: string): number {
  const word = Buffer.from(text, 'latin1');
  let count = 0;
  for (let at = bytes.indexOf(word); at >= 0; at = bytes.indexOf(word, at + word.length)) count++;
  return count;
}

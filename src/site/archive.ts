// The archive has a folder for each file: DAY/TOKEN/original, and its outputs in DAY/TOKEN/run-N.
import { createHash } from 'node:crypto';
import { constants } from 'node:fs';
import { type FileHandle, open, rename, rm } from 'node:fs/promises';
import { dirname, join } from 'node:path';
import { UsageError } from '../core/errors.js';
import { ignoring, makeFolder, syncFolder } from '../transport/durable.js';
import { randomName } from '../transport/node-tag.js';

const CHUNK_BYTES = 4 * 1024 * 1024;
export const NODES_FOLDER = '.nodes';

export interface Original {
  readonly bytes: number;
  readonly sha256: string;
  readonly claim_estimate: number;
  readonly envelope_estimate: number;
}

export function newToken(node?: number): string {
  return `${new Date().toISOString().slice(0, 10)}-${randomName(10, node)}`;
}

export const isToken = (text: string): boolean => /^\d{4}-\d\d-\d\d-[0-9a-f]{20}$/.test(text);

/** Within the archive, with `/` on every system, as the ledger keeps it. */
export const folderOf = (token: string): string => `${token.slice(0, 10)}/${token.slice(11)}`;

export const originalPath = (archive: string, token: string): string => join(archive, folderOf(token), 'original');

/** A node's work in progress, which is removed when it has gone. */
export const nodeFolder = (archive: string, node: number): string => join(archive, NODES_FOLDER, String(node));

/** Copies a file into the archive, to last. It reads to the end, so a writer that is still at it loses nothing so far. */
export async function archiveOriginal(
  archive: string,
  token: string,
  source: Buffer,
  node?: number,
): Promise<Original> {
  const folder = join(archive, folderOf(token));
  if (node === undefined) return copyInto(folder, source);
  // Two nodes may be at one file. A rename cannot replace a folder that holds anything, so the first copy stands.
  const draft = join(nodeFolder(archive, node), `copy-${randomName(8, undefined)}`);
  try {
    const original = await copyInto(draft, source);
    await makeFolder(dirname(folder));
    const isFirst = await rename(draft, folder).then(() => true, ignoring('ENOTEMPTY', 'EEXIST'));
    await syncFolder(dirname(folder));
    return isFirst ? original : await measureOriginal(originalPath(archive, token));
  } finally {
    await rm(draft, { recursive: true, force: true });
  }
}

export const measureOriginal = (path: string): Promise<Original> => withPlainFile(path, measure);

function copyInto(folder: string, source: Buffer): Promise<Original> {
  return withPlainFile(source, async (from, size) => {
    await makeFolder(folder);
    const to = await open(join(folder, 'original'), 'w', 0o600);
    try {
      const original = await measure(from, size, to);
      await Promise.all([to.sync(), syncFolder(folder)]);
      return original;
    } finally {
      await to.close();
    }
  });
}

async function withPlainFile<T>(
  path: string | Buffer,
  use: (file: FileHandle, size: number) => Promise<T>,
): Promise<T> {
  // Neither a link nor a pipe, put there since the scan, is followed or waited for.
  const file = await open(path, constants.O_RDONLY | constants.O_NOFOLLOW | constants.O_NONBLOCK);
  try {
    const stats = await file.stat();
    if (!stats.isFile()) throw new UsageError('it is not a plain file');
    return await use(file, stats.size);
  } finally {
    await file.close();
  }
}

async function measure(from: FileHandle, size: number, copy?: FileHandle): Promise<Original> {
  const hash = createHash('sha256');
  const buffer = Buffer.allocUnsafe(Math.min(size + 1024, CHUNK_BYTES));
  const counts = { bytes: 0, claim_estimate: 0, envelope_estimate: 0 };
  for (;;) {
    const chunk = buffer.subarray(0, (await from.read(buffer, 0, buffer.length, null)).bytesRead);
    if (chunk.length === 0) break;
    const writing = copy?.writeFile(chunk);
    hash.update(chunk);
    counts.bytes += chunk.length;
    // One more for each chunk, for a word that its end cuts in two. Too few only costs a second translation.
    counts.claim_estimate +=
      occurrences(chunk, 'CLM') + occurrences(chunk, '\x02G1') + (counts.bytes > chunk.length ? 1 : 0);
    counts.envelope_estimate += occurrences(chunk, 'IEA');
    await writing;
  }
  return { ...counts, envelope_estimate: Math.max(counts.envelope_estimate, 1) * 3, sha256: hash.digest('hex') };
}

function occurrences(bytes: Buffer, text: string): number {
  const word = Buffer.from(text, 'latin1');
  let count = 0;
  for (let at = bytes.indexOf(word); at >= 0; at = bytes.indexOf(word, at + word.length)) count++;
  return count;
}

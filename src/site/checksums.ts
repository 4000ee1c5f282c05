import { createHash } from 'node:crypto';
import { createReadStream } from 'node:fs';
import { open } from 'node:fs/promises';
import { dirname } from 'node:path';
import { ignoring, makeFolder, syncFolder } from '../transport/durable.js';

export interface Checksum {
  readonly sha256: string;
  readonly bytes: number;
}

async function read(path: string, consume?: (chunk: Buffer) => Promise<void>): Promise<Checksum> {
  const hash = createHash('sha256');
  let bytes = 0;
  for await (const chunk of createReadStream(path, { highWaterMark: 256 * 1024 })) {
    hash.update(chunk);
    bytes += chunk.length;
    await consume?.(chunk);
  }
  return { sha256: hash.digest('hex'), bytes };
}

/** Undefined if there is no such file. */
export function checksumOf(path: string): Promise<Checksum | undefined> {
  return read(path).catch(ignoring('ENOENT'));
}

/** Makes a private copy that lasts, and gives the checksum of what it wrote. */
export async function copyChecked(from: string, to: string): Promise<Checksum> {
  await makeFolder(dirname(to));
  const file = await open(to, 'w', 0o600);
  try {
    const checksum = await read(from, (chunk) => file.writeFile(chunk));
    await Promise.all([file.sync(), syncFolder(dirname(to))]);
    return checksum;
  } finally {
    await file.close();
  }
}

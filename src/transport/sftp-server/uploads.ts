// Each upload has a hidden folder of its own, so none replaces another, and one rename hands it over.
import { randomBytes } from 'node:crypto';
import type { Stats } from 'node:fs';
import { type FileHandle, lstat, mkdir, open, readdir, rename, rm } from 'node:fs/promises';
import { dirname, join } from 'node:path';
import { ignoring, syncFolder } from '../durable.js';
import { Refusal } from './paths.js';

const OPEN_PREFIX = '.claimgate-upload-';
const PARKED_PREFIX = '.claimgate-parked-';
const PARKED_MS = 7 * 86_400_000;

/** An upload that is closed and synced. */
export interface Closed {
  readonly holder: string;
  readonly name: string;
  readonly stats: Stats;
}

const newHolder = (folder: string, prefix: string): string => join(folder, prefix + randomBytes(10).toString('hex'));

export const discard = (holder: string): Promise<void> => rm(holder, { recursive: true, force: true });

export class Upload {
  private written = 0;
  /** A client may close a file though a write failed. */
  private failure: unknown = undefined;

  private constructor(
    private readonly holder: string,
    readonly name: string,
    readonly file: FileHandle,
    private readonly maxBytes: number,
  ) {}

  static async open(folder: string, name: string, maxBytes: number): Promise<Upload> {
    const holder = newHolder(folder, OPEN_PREFIX);
    await mkdir(holder, { mode: 0o700 });
    try {
      return new Upload(holder, name, await open(join(holder, name), 'wx', 0o600), maxBytes);
    } catch (error) {
      await discard(holder);
      throw error;
    }
  }

  async write(offset: number, data: Buffer): Promise<void> {
    if (this.failure) throw this.failure;
    try {
      if (offset + data.length > this.maxBytes)
        throw new Refusal('FAILURE', `a file is at most ${this.maxBytes} bytes`);
      for (let at = 0; at < data.length; )
        at += (await this.file.write(data, at, data.length - at, offset + at)).bytesWritten;
      this.written += data.length;
    } catch (error) {
      this.failure = error;
      throw error;
    }
  }

  async close(): Promise<Closed> {
    try {
      if (this.failure) throw this.failure;
      const stats = await this.file.stat();
      if (this.written < stats.size) throw new Refusal('FAILURE', 'part of the file was never sent; send it whole');
      await Promise.all([this.file.sync(), syncFolder(this.holder)]);
      await this.file.close();
      return { holder: this.holder, name: this.name, stats };
    } catch (error) {
      await this.abandon();
      throw error;
    }
  }

  async abandon(): Promise<void> {
    await this.file.close().catch(() => undefined);
    await discard(this.holder);
  }
}

/** Keeps an upload with a temporary name until its sender renames it, perhaps on another connection. */
export async function park(upload: Closed): Promise<Closed> {
  const holder = newHolder(dirname(upload.holder), PARKED_PREFIX);
  await rename(upload.holder, holder);
  await syncFolder(dirname(holder));
  return { ...upload, holder };
}

export async function renamed(upload: Closed, name: string): Promise<Closed> {
  await rename(join(upload.holder, upload.name), join(upload.holder, name));
  await syncFolder(upload.holder);
  return { ...upload, name };
}

/** Newest first. Those that were never renamed are removed in time. */
export async function parkedIn(folder: string): Promise<Closed[]> {
  const parked: Closed[] = [];
  for (const holder of await holdersIn(folder, PARKED_PREFIX)) {
    for (const name of (await readdir(holder).catch(ignoring('ENOENT'))) ?? []) {
      const stats = await lstat(join(holder, name)).catch(ignoring('ENOENT'));
      if (stats && stats.mtimeMs < Date.now() - PARKED_MS) await discard(holder);
      else if (stats?.isFile()) parked.push({ holder, name, stats });
    }
  }
  return parked.sort((a, b) => b.stats.mtimeMs - a.stats.mtimeMs);
}

/** Removes the open uploads that have had no write for `idleMs`, or with 0 all of them. */
export async function sweepUploads(folder: string, idleMs: number): Promise<void> {
  for (const holder of await holdersIn(folder, OPEN_PREFIX)) {
    if (idleMs > 0 && (await lastWrite(holder)) > Date.now() - idleMs) continue;
    // Moved first, so that an upload which ends meanwhile fails, and is not handed over empty.
    const abandoned = newHolder(folder, OPEN_PREFIX);
    await rename(holder, abandoned).catch(ignoring('ENOENT'));
    await discard(abandoned);
  }
}

async function lastWrite(holder: string): Promise<number> {
  const [name = '.'] = (await readdir(holder).catch(ignoring('ENOENT'))) ?? [];
  return (await lstat(join(holder, name)).catch(ignoring('ENOENT')))?.mtimeMs ?? Infinity;
}

async function holdersIn(folder: string, prefix: string): Promise<string[]> {
  return (await readdir(folder, { withFileTypes: true }))
    .filter((entry) => entry.isDirectory() && entry.name.startsWith(prefix))
    .map(({ name }) => join(folder, name));
}

// One connection to a folder on an SFTP server, with a pinned host key and a time-out on every wait.
import { createHash } from 'node:crypto';
import { connect, type Socket } from 'node:net';
import { posix } from 'node:path';
import type { FileEntry, SFTPWrapper, Stats } from 'ssh2';
import SftpClient from 'ssh2-sftp-client';
import { UsageError } from '../../core/errors.js';

export interface SftpTarget {
  readonly host: string;
  readonly port: number;
  readonly username: string;
  readonly hostKeys: readonly string[];
  readonly privateKey: string | undefined;
  readonly passphrase: string | undefined;
  readonly password: string | undefined;
  readonly folder: string;
  readonly stallMs: number;
  readonly signal?: AbortSignal;
  readonly onHostKey?: (fingerprint: string) => void;
}

const REQUEST_BYTES = 128 * 1024;
/** How far a transfer runs ahead of its oldest unanswered request. */
const WINDOW_BYTES = 32 * REQUEST_BYTES;

const LOST = 'the connection was lost';
const NO_SUCH_FILE = 2;
const STATUSES: Readonly<Record<number, string>> = { 2: 'no such file', 3: 'permission denied', 8: 'not supported' };

/** A server's own words may quote a file's name, so only its status is kept. */
class Refusal extends UsageError {
  constructor(
    what: string,
    readonly status: number | undefined,
  ) {
    super(`the server did not ${what} (${STATUSES[status ?? 0] ?? 'failure'})`);
  }
}

function unlessMissing(error: unknown): undefined {
  if (error instanceof Refusal && error.status === NO_SUCH_FILE) return undefined;
  throw error;
}

/** The failure is still there for whoever awaits it later. */
function handled<T>(promise: Promise<T>): Promise<T> {
  promise.catch(() => undefined);
  return promise;
}

type Reply<T> = (error?: (Error & { code?: unknown }) | null, value?: T) => void;

/**
 * ssh2-sftp-client logs in, and requests go straight to the channel that it gives. Its own `exists` and `stat` take any
 * failure for a missing file, and a staged file that is missing counts as delivered.
 */
export class SftpSession {
  private sftp!: SFTPWrapper;
  private readonly socket: Socket;
  private readonly client = new SftpClient('claimgate', {});
  private readonly waiting = new Set<(error: unknown) => void>();
  private readonly watchdog: NodeJS.Timeout;
  private failure: unknown = undefined;
  private readonly abort = (): void => this.fail(this.target.signal?.reason);

  private constructor(private readonly target: SftpTarget) {
    const { host, port, stallMs, signal } = target;
    this.socket = connect({ host, port, noDelay: true })
      .on('error', ({ code }: NodeJS.ErrnoException) =>
        this.fail(new UsageError(code === 'EPIPE' || code === 'ECONNRESET' ? LOST : `the connection failed (${code})`)),
      )
      .on('close', () => this.fail(new UsageError(LOST)));
    this.watchdog = setTimeout(() => {
      if (this.waiting.size > 0) this.fail(new UsageError(`the server did not answer for ${stallMs} ms`));
    }, stallMs);
    signal?.addEventListener('abort', this.abort);
  }

  static async open(target: SftpTarget): Promise<SftpSession> {
    target.signal?.throwIfAborted();
    const session = new SftpSession(target);
    try {
      await session.logIn();
      await session.checkFolder();
      return session;
    } catch (error) {
      session.fail(error);
      throw error;
    }
  }

  /** Whether the connection has ended, so that nothing more can be asked. */
  get ended(): boolean {
    return this.failure !== undefined;
  }

  close(): void {
    if (!this.ended) void this.client.end().catch(() => undefined);
    this.fail(new UsageError('the connection was closed'));
  }

  async checkFolder(): Promise<void> {
    const stats = await this.ask<Stats>('find the folder', (reply) => this.sftp.stat(this.target.folder, reply));
    if (stats.mode !== undefined && !stats.isDirectory()) throw new UsageError('the remote folder is not a folder');
  }

  /** Undefined only if the server says that there is no such file. */
  stat(name: string): Promise<Stats | undefined> {
    return this.ask<Stats>('look for a file', (reply) => this.sftp.lstat(this.pathOf(name), reply)).catch(
      unlessMissing,
    );
  }

  async list(): Promise<string[]> {
    const entries = await this.ask<FileEntry[]>('list the folder', (reply) =>
      this.sftp.readdir(this.target.folder, reply),
    );
    return entries.map(({ filename }) => filename).filter((name) => !name.includes('/'));
  }

  /** The protocol's own rename, which fails on a name that is taken, and not OpenSSH's POSIX one, which replaces. */
  rename(from: string, to: string): Promise<void> {
    return this.ask('rename a file', (reply) => this.sftp.rename(this.pathOf(from), this.pathOf(to), reply));
  }

  remove(name: string): Promise<void> {
    return this.ask<void>('remove a file', (reply) => this.sftp.unlink(this.pathOf(name), reply)).catch(unlessMissing);
  }

  /** Where a broken `write` can go on from. Its last requests may have been done out of order, and left holes. */
  async resumePoint(name: string): Promise<number> {
    return Math.max(((await this.stat(name))?.size ?? 0) - WINDOW_BYTES, 0);
  }

  /** Writes from an offset, and gives the offset of the end. From 0, it replaces what was there. */
  async write(name: string, bytes: AsyncIterable<Uint8Array>, offset: number): Promise<number> {
    const handle = await this.ask<Buffer>('open a file to write', (reply) =>
      this.sftp.open(this.pathOf(name), offset > 0 ? 'r+' : 'w', reply),
    );
    const sent: { readonly from: number; readonly done: Promise<void> }[] = [];
    let end = offset;
    for await (const chunk of bytes) {
      for (let at = 0; at < chunk.length; at += REQUEST_BYTES) {
        const piece = Buffer.from(chunk.buffer, chunk.byteOffset + at, Math.min(REQUEST_BYTES, chunk.length - at));
        const from = end;
        end += piece.length;
        while (sent.length > 0 && end - sent[0].from > WINDOW_BYTES) await sent.shift()?.done;
        const done = this.ask<void>('write a file', (reply) =>
          this.sftp.write(handle, piece, 0, piece.length, from, reply),
        );
        sent.push({ from, done: handled(done) });
      }
    }
    for (const { done } of sent) await done;
    await this.ask('sync a file', (reply) => {
      try {
        this.sftp.ext_openssh_fsync(handle, reply);
      } catch {
        // This server does not offer it.
        reply();
      }
    });
    await this.ask('close a file', (reply) => this.sftp.close(handle, reply));
    return end;
  }

  /** Gives exactly `size` bytes, or fails. */
  async *read(name: string, size: number): AsyncIterable<Buffer> {
    const handle = await this.ask<Buffer>('open a file to read', (reply) =>
      this.sftp.open(this.pathOf(name), 'r', reply),
    );
    try {
      const asked: Promise<Buffer>[] = [];
      for (let at = 0; at < size; at += REQUEST_BYTES) {
        asked.push(handled(this.readFully(handle, at, Math.min(REQUEST_BYTES, size - at))));
        if (asked.length * REQUEST_BYTES >= WINDOW_BYTES) yield await (asked.shift() as Promise<Buffer>);
      }
      for (const piece of asked) yield await piece;
    } finally {
      await this.ask('close a file', (reply) => this.sftp.close(handle, reply)).catch(() => undefined);
    }
  }

  /** A server may give less than was asked for. */
  private async readFully(handle: Buffer, position: number, length: number): Promise<Buffer> {
    const piece = Buffer.allocUnsafe(length);
    for (let at = 0; at < length; ) {
      const count = await this.ask<number>('read a file', (reply) =>
        this.sftp.read(handle, piece, at, length - at, position + at, reply),
      );
      if (!count) throw new UsageError('the server gave less of a file than its size');
      at += count;
    }
    return piece;
  }

  private async logIn(): Promise<void> {
    const { username, privateKey, passphrase, password } = this.target;
    const hostVerifier = (key: Buffer): boolean => this.isPinned(key);
    this.sftp = await this.ask('log in', (reply) => {
      this.client
        .connect({ sock: this.socket, username, privateKey, passphrase, password, hostVerifier, readyTimeout: 0 })
        .then(
          (sftp) =>
            reply(
              null,
              sftp.on('error', () => this.fail(new UsageError('the server broke the SFTP protocol'))),
            ),
          (error: Error) => this.fail(new UsageError(whyNoLogin(error))),
        );
    });
  }

  private isPinned(key: Buffer): boolean {
    const { hostKeys, onHostKey } = this.target;
    const found = `SHA256:${createHash('sha256').update(key).digest('base64').replace(/=+$/, '')}`;
    onHostKey?.(found);
    if (hostKeys.includes(found)) return true;
    const problem = hostKeys.length > 0 ? 'the host key has changed' : 'no hostKey is pinned';
    const error = new UsageError(`${problem}: the server has ${found}; confirm that with its owner, and set hostKey`);
    // The socket is ended later, since ssh2 is still reading from it.
    this.failure ??= error;
    queueMicrotask(() => this.fail(error));
    return false;
  }

  /** Any answer counts as progress, so a slow line with many requests on it is not taken for a stall. */
  private ask<T = void>(what: string, send: (reply: Reply<T>) => void): Promise<T> {
    return new Promise((resolve, reject) => {
      if (this.ended) return reject(this.failure);
      if (this.waiting.size === 0) this.watchdog.refresh();
      this.waiting.add(reject);
      send((error, value) => {
        if (error && typeof error.code !== 'number') return this.fail(new UsageError(LOST));
        if (!this.waiting.delete(reject)) return;
        this.watchdog.refresh();
        if (error) reject(new Refusal(what, error.code as number));
        else resolve(value as T);
      });
    });
  }

  private fail(error: unknown): void {
    this.failure ??= error;
    clearTimeout(this.watchdog);
    this.target.signal?.removeEventListener('abort', this.abort);
    for (const reject of this.waiting) reject(this.failure);
    this.waiting.clear();
    this.socket.destroy();
  }

  private pathOf(name: string): string {
    return posix.join(this.target.folder, name);
  }
}

function whyNoLogin({ message }: Error): string {
  if (message.includes('authentication methods failed')) return 'the server refused the user name, key or password';
  if (message.includes('privateKey')) return 'privateKey is not a private key, or its passphrase is wrong or missing';
  if (message.includes('no matching')) return 'the server has no algorithm in common with the gateway';
  return message.includes('subsystem') ? 'the server does not offer SFTP' : 'the connection ended before the login';
}

// A writer that pauses between two interchanges looks finished, and may write on after its file was taken and removed.
// So each file is kept open for a while, and what is added to it is taken in as a file of its own.
import { constants } from 'node:fs';
import { type FileHandle, open, statfs } from 'node:fs/promises';
import { hasTrailer } from '../../translate/wholeness.js';
import type { InboxRules, Taken } from '../../transport/inbox.js';
import { handIn } from './hand-in.js';

const WATCH_MS = 600_000;
const CHECK_MS = 500;
/** An open file takes a descriptor, and keeps its room on the disk. */
const [MOST_FILES, MOST_BYTES] = [256, 256 * 1024 * 1024];
/** Linux's numbers for NFS, CIFS, SMB2 and FUSE, where a file that is open keeps its folder from being removed. */
const NETWORK_MOUNTS = [0x6969, 0xff534d42, 0xfe534d42, 0x65735546];

/** The mailbox that a file came by. */
export interface Origin {
  readonly mailbox: string;
  readonly folder: string;
  readonly rules: InboxRules;
}

interface Watched {
  readonly origin: Origin;
  readonly name: string;
  readonly file: FileHandle;
  /** How much of it has been taken in. */
  taken: number;
  size: number;
  /** When it was first seen at that size. */
  since: number;
}

export class LateWrites {
  /** The oldest first. */
  private readonly watched = new Set<Watched>();
  private nextCheck = 0;
  private checking: Promise<unknown> = Promise.resolve();

  /** `onTaken` hears of each addition that was put into its mailbox. */
  constructor(private readonly onTaken: (mailbox: string, bytes: number) => void) {}

  /** A file that cannot be watched is removed all the same. */
  async watch(origin: Origin, { name, path }: Taken, bytes: number): Promise<void> {
    if (process.platform === 'win32' || bytes > MOST_BYTES) return;
    let file: FileHandle | undefined;
    try {
      if (NETWORK_MOUNTS.includes((await statfs(origin.folder)).type)) return;
      file = await open(path, constants.O_RDONLY | constants.O_NOFOLLOW | constants.O_NONBLOCK);
      // One that has another name is still its sender's, to use for something else.
      if ((await file.stat()).nlink > 1) return await file.close();
      this.watched.add({ origin, name, file, taken: bytes, size: bytes, since: performance.now() });
    } catch {
      await file?.close().catch(() => undefined);
    }
    // A flood must not use up the descriptors between two checks.
    if (this.watched.size > MOST_FILES + 32) await this.inTurn(() => this.dropOldest()).catch(() => undefined);
  }

  /** Takes in what has been added and has settled. */
  async check(): Promise<void> {
    if (performance.now() < this.nextCheck) return;
    this.nextCheck = Infinity;
    try {
      await this.inTurn(async () => {
        for (const it of [...this.watched]) {
          await this.takeAddition(it, false);
          if (performance.now() > it.since + WATCH_MS) await this.drop(it);
        }
        await this.dropOldest();
      });
    } finally {
      this.nextCheck = performance.now() + CHECK_MS;
    }
  }

  /** Takes in what has been added, settled or not, since this is the last chance. */
  close(): Promise<void> {
    return this.inTurn(async () => {
      const ends = await Promise.allSettled([...this.watched].map((it) => this.drop(it)));
      for (const { file } of this.watched) await file.close();
      this.watched.clear();
      for (const end of ends) if (end.status === 'rejected') throw end.reason;
    });
  }

  private inTurn(work: () => Promise<void>): Promise<void> {
    const result = this.checking.then(work);
    this.checking = result.catch(() => undefined);
    return result;
  }

  private async dropOldest(): Promise<void> {
    let bytes = [...this.watched].reduce((sum, { size }) => sum + size, 0);
    for (const it of this.watched) {
      if (this.watched.size <= MOST_FILES && bytes <= MOST_BYTES) return;
      bytes -= it.size;
      await this.drop(it);
    }
  }

  private async drop(it: Watched): Promise<void> {
    await this.takeAddition(it, true);
    this.watched.delete(it);
    await it.file.close();
  }

  private async takeAddition(it: Watched, isLast: boolean): Promise<void> {
    const { mailbox, folder, rules } = it.origin;
    const { size } = await it.file.stat();
    if (size !== it.size) Object.assign(it, { size, since: performance.now() });
    const still = performance.now() - it.since;
    if (size <= it.taken || (!isLast && still < rules.settleMs) || (await isBlank(it))) return;
    const isWhole = async (path: Buffer): Promise<boolean> => isLast || still >= rules.incompleteMs || hasTrailer(path);
    if (!(await handIn(folder, `rest-of-${it.name.slice(-200)}`, additionOf(it), isWhole))) return;
    this.onTaken(mailbox, size - it.taken);
    it.taken = size;
  }
}

async function* additionOf({ file, taken, size }: Watched): AsyncIterable<Buffer> {
  for (let position = taken; position < size; ) {
    const { buffer, bytesRead } = await file.read({
      buffer: Buffer.alloc(Math.min(size - position, 1 << 16)),
      position,
    });
    if (bytesRead === 0) return;
    position += bytesRead;
    yield buffer.subarray(0, bytesRead);
  }
}

/** A last line end is no file. */
async function isBlank(it: Watched): Promise<boolean> {
  for await (const piece of additionOf(it)) if (piece.some((byte) => byte > 0x20)) return false;
  return true;
}

import { availableParallelism } from 'node:os';

/** Small files spend their time waiting for the disk, so several go at once. */
export const SMALL_AT_ONCE = 8;

/** How much waiting work a process looks at in one go. */
export const WAITING_AT_ONCE = 64;

/** In place of a size, for a task that waits on another host. It takes up no room, so a dead host delays no other. */
export const REMOTE = -1;

/** Tasks in flight, by key. Large files have a lane of their own, so that none holds up the small ones. */
export class Lanes {
  private readonly small = new Map<string, Promise<void>>();
  private readonly large = new Map<string, Promise<void>>();
  private readonly remote = new Map<string, Promise<void>>();
  private readonly ofMailboxes = new Map<string, { readonly mailbox: string; readonly isLarge: boolean }>();
  private readonly largeAtOnce = availableParallelism();

  /** `onDone` hears of each task's end. A task deals with its own errors. Each lane has room for `shares` busy mailboxes. */
  constructor(
    private readonly onDone: () => void,
    private readonly shares = 1,
  ) {}

  get busy(): boolean {
    return this.small.size + this.large.size + this.remote.size > 0;
  }

  /** For how many more tasks of this size. */
  room(bytes: number): number {
    if (bytes === REMOTE) return Infinity;
    return bytes < LARGE_FILE_BYTES
      ? this.shares * SMALL_AT_ONCE - this.small.size
      : this.shares * this.largeAtOnce - this.large.size;
  }

  /** Whether a mailbox has all the tasks of this size that it may. It leaves as much room as it takes. */
  hasItsShare(mailbox: string | undefined, bytes: number): boolean {
    if (mailbox === undefined || bytes === REMOTE) return false;
    const isLarge = bytes >= LARGE_FILE_BYTES;
    let running = 0;
    for (const task of this.ofMailboxes.values()) if (task.mailbox === mailbox && task.isLarge === isLarge) running++;
    return running >= Math.min(isLarge ? this.largeAtOnce : SMALL_AT_ONCE, this.room(bytes));
  }

  /** Starts a task, unless it is running or there is no room for it. */
  offer(key: string, bytes: number, task: () => Promise<void>, mailbox?: string): boolean {
    if (this.has(key) || this.room(bytes) === 0 || this.hasItsShare(mailbox, bytes)) return false;
    const lane = bytes === REMOTE ? this.remote : bytes < LARGE_FILE_BYTES ? this.small : this.large;
    const run = task().finally(() => {
      lane.delete(key);
      this.ofMailboxes.delete(key);
      this.onDone();
    });
    lane.set(key, run);
    if (mailbox !== undefined) this.ofMailboxes.set(key, { mailbox, isLarge: lane === this.large });
    return true;
  }

  has(key: string): boolean {
    return this.small.has(key) || this.large.has(key) || this.remote.has(key);
  }

  async drain(): Promise<void> {
    await Promise.all([...this.small.values(), ...this.large.values(), ...this.remote.values()]);
  }
}

/** A smaller file is translated in less time than a thread takes to start. */
export const LARGE_FILE_BYTES = 1024 * 1024;

import { availableParallelism } from 'node:os';
import { LARGE_FILE_BYTES } from './translator.js';

/** Small files spend their time waiting for the disk, so several go at once. */
const SMALL_AT_ONCE = 8;

/** In place of a size, for a task that waits on another host. It takes up no room, so a dead host delays no other. */
export const REMOTE = -1;

/** Tasks in flight, by key. Large files have a lane of their own, so that none holds up the small ones. */
export class Lanes {
  private readonly small = new Map<string, Promise<void>>();
  private readonly large = new Map<string, Promise<void>>();
  private readonly remote = new Map<string, Promise<void>>();
  private readonly largeAtOnce = availableParallelism();

  /** `onDone` hears of each task's end. A task deals with its own errors. */
  constructor(private readonly onDone: () => void) {}

  get busy(): boolean {
    return this.small.size + this.large.size + this.remote.size > 0;
  }

  hasRoom(bytes: number): boolean {
    if (bytes === REMOTE) return true;
    return bytes < LARGE_FILE_BYTES ? this.small.size < SMALL_AT_ONCE : this.large.size < this.largeAtOnce;
  }

  /** Starts a task, unless it is running or its lane is full. */
  offer(key: string, bytes: number, task: () => Promise<void>): boolean {
    if (this.has(key) || !this.hasRoom(bytes)) return false;
    const lane = bytes === REMOTE ? this.remote : bytes < LARGE_FILE_BYTES ? this.small : this.large;
    const run = task().finally(() => {
      lane.delete(key);
      this.onDone();
    });
    lane.set(key, run);
    return true;
  }

  has(key: string): boolean {
    return this.small.has(key) || this.large.has(key) || this.remote.has(key);
  }

  async drain(): Promise<void> {
    await Promise.all([...this.small.values(), ...this.large.values(), ...this.remote.values()]);
  }
}

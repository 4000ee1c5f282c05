import { createRequire } from 'node:module';
import { CLOSED, ERRNO, QUEUED, READY, type Ring, SLOT_BYTES, SLOTS, WRITTEN } from './spool-ring.js';

/** For modules that a small file should not wait for. */
const load = createRequire(import.meta.url);

/** Writes a spool's full buffers on another core, while the translation fills the next. */
export class SpoolWriter {
  private readonly ring: Ring;
  private readonly buffers: readonly Buffer[];
  private queued = 0;

  constructor(fd: number) {
    const data = new SharedArrayBuffer(SLOTS * SLOT_BYTES);
    const counters = new Int32Array(new SharedArrayBuffer(16));
    this.ring = { fd, counters, places: new Float64Array(new SharedArrayBuffer(SLOTS * 16)), data };
    this.buffers = Array.from({ length: SLOTS }, (_, slot) => Buffer.from(data, slot * SLOT_BYTES, SLOT_BYTES));
    const { Worker } = load('node:worker_threads') as typeof import('node:worker_threads');
    // A thread that cannot start is never ready, and the spool goes on writing for itself.
    try {
      new Worker(new URL('./spool-worker.js', import.meta.url), { workerData: this.ring })
        .on('error', () => undefined)
        .unref();
    } catch {
      // Node's permission model refuses at once.
    }
  }

  get ready(): boolean {
    return Atomics.load(this.ring.counters, READY) === 1;
  }

  /** The buffer to fill next, once the thread has done with it. */
  next(): Buffer {
    this.waitFor(this.queued - SLOTS + 1);
    this.check();
    return this.buffers[this.queued % SLOTS];
  }

  /** Hands over the buffer that `next` gave. */
  queue(position: number, length: number): void {
    const { counters, places } = this.ring;
    places.set([position, length], (this.queued % SLOTS) * 2);
    Atomics.store(counters, QUEUED, ++this.queued);
    Atomics.notify(counters, QUEUED);
  }

  /** Waits until the file has everything, and throws if any write failed. */
  drain(): void {
    this.waitFor(this.queued);
    this.check();
  }

  /** After this the thread no longer uses the file, which can be closed. */
  close(): void {
    this.waitFor(this.queued);
    Atomics.store(this.ring.counters, QUEUED, CLOSED);
    Atomics.notify(this.ring.counters, QUEUED);
  }

  private waitFor(count: number): void {
    const { counters } = this.ring;
    for (let written = Atomics.load(counters, WRITTEN); written < count; written = Atomics.load(counters, WRITTEN)) {
      Atomics.wait(counters, WRITTEN, written);
    }
  }

  private check(): void {
    const errno = Atomics.load(this.ring.counters, ERRNO);
    if (errno === 0) return;
    const [code, cause] = (load('node:util') as typeof import('node:util')).getSystemErrorMap().get(errno) ?? [
      'EIO',
      'i/o error',
    ];
    throw Object.assign(new Error(`${code}: ${cause}, write`), { errno, code, syscall: 'write' });
  }
}

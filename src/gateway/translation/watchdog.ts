// Notices a translation's thread that has stopped giving signs of life.
import { UsageError } from '../../core/errors.js';

export const TICK_MS = 250;

export class Watchdog {
  /** Ticks since the thread last set this to 0. Ticks and not time, so that a pause of the whole process is not counted. */
  readonly quiet = new Int32Array(new SharedArrayBuffer(4));
  private readonly stuck = new AbortController();
  readonly signal: AbortSignal = this.stuck.signal;
  private readonly timer: NodeJS.Timeout;

  constructor(hangMs: number) {
    this.timer = setInterval(() => {
      if (Atomics.add(this.quiet, 0, 1) * TICK_MS >= hangMs)
        this.stuck.abort(new UsageError(`it was stuck for ${hangMs} ms, which is all that hangMs allows`));
    }, TICK_MS);
  }

  stop(): void {
    clearInterval(this.timer);
  }
}

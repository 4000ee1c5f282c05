import { basename } from 'node:path';
import { printable } from '../../core/text.js';
import type { Progress } from '../../translate/input.js';

/** A short job is over before it needs a bar. */
const DELAY_MS = 300;
const INTERVAL_MS = 100;
const WIDTH = 24;
const CLEAR_LINE = '\r\x1b[K';

type Terminal = Pick<NodeJS.WriteStream, 'isTTY' | 'columns' | 'write'>;

/** Draws only on a terminal, and leaves nothing behind. */
export class ProgressBar {
  private readonly started: number;
  private due: number;
  private drawn = false;

  constructor(
    private readonly name: string,
    private readonly terminal: Terminal,
    private readonly clock: () => number = Date.now,
  ) {
    this.started = clock();
    this.due = this.started + DELAY_MS;
  }

  update({ bytes, total }: Progress): void {
    const now = this.clock();
    if (!this.terminal.isTTY || now < this.due) return;
    this.due = now + INTERVAL_MS;
    this.drawn = true;
    const share = total ? Math.min(bytes / total, 1) : undefined;
    const bar =
      share === undefined
        ? ''
        : `[${'#'.repeat(Math.round(share * WIDTH)).padEnd(WIDTH, '-')}] ${Math.floor(share * 100)}% `;
    const rate = Math.round(bytes / 1000 / (now - this.started));
    const line = `${bar}${(bytes / 1e6).toFixed(1)} MB, ${rate} MB/s  ${printable(basename(this.name))}`;
    this.terminal.write(CLEAR_LINE + line.slice(0, (this.terminal.columns || 80) - 1));
  }

  clear(): void {
    if (this.drawn) this.terminal.write(CLEAR_LINE);
  }
}

// Standard output as the log's destination. Whatever its reader does, a write never waits and never fails.
import fs from 'node:fs';

const BUFFER_BYTES = 4 * 1024 * 1024;
const RETRY_MS = 20;
/** After its last line, the process stays for a reader that has read within the first time, and at most for the second. */
const [IDLE_READER_MS, SLOW_READER_MS] = [3000, 10_000];

export class LogOutput {
  private lines: Buffer[] = [];
  private bytes = 0;
  private dropped = 0;
  private retry: NodeJS.Timeout | undefined;
  private lastLine = 0;
  private lastRead = 0;

  /** `onDropped` hears how many lines found the buffer full, once it is empty again. */
  constructor(private readonly onDropped: (lines: number) => void) {}

  write(text: string): void {
    // Dropping goes on until the buffer is empty, so that the log has one gap, with its count right after it.
    if (this.dropped > 0 || this.bytes >= BUFFER_BYTES) this.dropped++;
    else {
      const line = Buffer.from(text);
      this.lines.push(line);
      this.bytes += line.length;
    }
    this.lastLine = performance.now();
    if (this.retry) this.retry.ref();
    else this.flush();
  }

  private flush(): void {
    this.retry = undefined;
    let done = 0;
    try {
      stopBlocking();
      while (done < this.lines.length) {
        const written = fs.writeSync(1, this.lines[done]);
        this.bytes -= written;
        this.lastRead = performance.now();
        if (written === this.lines[done].length) done++;
        else this.lines[done] = this.lines[done].subarray(written);
      }
    } catch (error) {
      // After any other failure, such as a full disk, the next line tries again.
      if ((error as NodeJS.ErrnoException).code === 'EAGAIN') this.waitForReader();
    }
    this.lines.splice(0, done);
    const { dropped } = this;
    if (dropped === 0 || this.lines.length > 0) return;
    this.dropped = 0;
    this.onDropped(dropped);
  }

  private waitForReader(): void {
    this.retry = setTimeout(() => this.flush(), RETRY_MS);
    const now = performance.now();
    if (now < Math.max(this.lastLine, this.lastRead) + IDLE_READER_MS && now < this.lastLine + SLOW_READER_MS) return;
    this.retry.unref();
    // The command has ended, and its last words on standard error are stuck too, as they are after 2>&1.
    if (process.exitCode !== undefined && process.stderr.writableLength > 0) process.exit();
  }
}

/** Node makes a terminal block, and any process that shares a pipe can make that block again. */
function stopBlocking(): void {
  if (process.platform === 'win32') return;
  (process.stdout as { _handle?: { setBlocking?(blocking: boolean): void } })._handle?.setBlocking?.(false);
}

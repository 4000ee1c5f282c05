import { createHash, type Hash } from 'node:crypto';

/** More than the longest record. */
const BUFFER_BYTES = 256 * 1024;

/** A SHA-256 of records. Small pieces are gathered first, for speed. */
export class Digest {
  private hash: Hash = createHash('sha256');
  private readonly buffer = Buffer.allocUnsafe(BUFFER_BYTES);
  private used = 0;

  /** Adds a piece of a record, and a line feed. */
  add(record: Buffer, start: number, end: number): void {
    const at = this.reserve(end + 1);
    this.used = at + record.copy(this.buffer, at, start, Math.max(start, end));
    this.buffer[this.used++] = 0x0a;
  }

  /** Gives the digest so far, and starts again. */
  take(): string {
    const digest = this.hash.update(this.buffer.subarray(0, this.used)).digest('hex');
    this.hash = createHash('sha256');
    this.used = 0;
    return digest;
  }

  private reserve(length: number): number {
    if (this.used + length > BUFFER_BYTES) {
      this.hash.update(this.buffer.subarray(0, this.used));
      this.used = 0;
    }
    return this.used;
  }
}

import { createHash, type Hash } from 'node:crypto';
import type { Segment } from '../x12/segment.js';

/** More than the longest segment or record. */
const BUFFER_BYTES = 256 * 1024;

/** A SHA-256 of content, whatever its delimiters, padding and line breaks. Small pieces are gathered first, for speed. */
export class Digest {
  private hash: Hash = createHash('sha256');
  private readonly buffer = Buffer.allocUnsafe(BUFFER_BYTES);
  private used = 0;

  addSegment({ bytes, starts, ends, firsts, count }: Segment): void {
    const { buffer } = this;
    const values = firsts[count + 1];
    let at = this.reserve(ends[values - 1] + values * 3 + 1);
    for (let element = 0; element <= count; element++) {
      for (let value = firsts[element]; value < firsts[element + 1]; value++) {
        if (starts[value] === ends[value]) continue;
        buffer[at++] = 0;
        buffer[at++] = element;
        buffer[at++] = value - firsts[element];
        for (let from = starts[value]; from < ends[value]; from++) buffer[at++] = bytes[from];
      }
    }
    this.used = at;
  }

  addRecord(record: Buffer, length: number): void {
    const at = this.reserve(length + 1);
    this.used = at + record.copy(this.buffer, at, 0, length);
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

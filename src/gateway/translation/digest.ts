import { createHash, type Hash } from 'node:crypto';
import { viewOf } from '../../core/spool.js';
import { type Segment, WORD_BYTES } from '../../x12/segment.js';

/** More than the longest segment or record. */
const BUFFER_BYTES = 256 * 1024;

/** A SHA-256 of content, whatever its delimiters, padding and line breaks. Small pieces are gathered first, for speed. */
export class Digest {
  private hash: Hash = createHash('sha256');
  private readonly buffer = Buffer.allocUnsafe(BUFFER_BYTES);
  private readonly view = viewOf(this.buffer);
  private used = 0;

  addSegment({ view: source, starts, ends, firsts, count }: Segment): void {
    const { view } = this;
    const values = firsts[count + 1];
    let at = this.reserve(ends[values - 1] + values * 3 + WORD_BYTES);
    for (let element = 0; element <= count; element++) {
      for (let value = firsts[element]; value < firsts[element + 1]; value++) {
        let from = starts[value];
        const end = ends[value];
        if (from === end) continue;
        view.setUint32(at, (element << 8) | ((value - firsts[element]) << 16), true);
        at += 3;
        // Values are short, so whole words are much the faster. What they carry past the end is written over.
        for (; from < end; from += WORD_BYTES, at += WORD_BYTES) {
          view.setInt32(at, source.getInt32(from, true), true);
          view.setInt32(at + 4, source.getInt32(from + 4, true), true);
        }
        at -= from - end;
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

import type { Finding } from '../core/findings.js';
import { decodeText, groupDigits, quote } from '../core/text.js';
import { ETX, STX } from './wire.js';

/** Four claims with every occurrence of every field come to about 70,000. */
export const MAX_WIRE_RECORD_BYTES = 131_072;
const MAX_STRAY_BYTES = 65_536;
const TAB = 0x09;
const LF = 0x0a;
const CR = 0x0d;

export interface WireSink {
  /** What stood between STX and ETX, without line breaks; valid only during the call. `closed` says that it had its ETX. */
  record(bytes: Buffer, line: number, closed: boolean): void;
  /** What looks like a transmission, and stood outside any record. */
  unframed(bytes: Buffer, line: number): void;
  warn(finding: Finding): void;
  /** Reading ends here, and the rest of the file is not read. */
  abort(finding: Finding): void;
}

/** Splits a batch file into its records, wherever its chunks end. */
export class Splitter {
  stopped = false;
  private readonly buffer = Buffer.allocUnsafeSlow(MAX_WIRE_RECORD_BYTES);
  private length = 0;
  private inside = false;
  private line = 1;
  private startLine = 1;
  /** The last byte, if it was a line break or a tab that indents a line. */
  private skipped = 0;

  constructor(private readonly sink: WireSink) {}

  write(chunk: Buffer): void {
    const { buffer } = this;
    for (let at = 0; at < chunk.length && !this.stopped; ) {
      const limit = this.inside ? MAX_WIRE_RECORD_BYTES : MAX_STRAY_BYTES;
      const from = at;
      let { length } = this;
      while (at < chunk.length && length < limit && chunk[at] > CR) buffer[length++] = chunk[at++];
      this.length = length;
      if (at > from) this.skipped = 0;
      if (at < chunk.length) this.readControl(chunk[at++], limit);
    }
  }

  end(): void {
    if (this.stopped) return;
    while (this.inside && this.length > 0 && this.buffer[this.length - 1] === 0x1a) this.length--;
    this.finish(false);
  }

  private readControl(byte: number, limit: number): void {
    const { skipped } = this;
    this.skipped = 0;
    if (byte === CR || byte === LF || (byte === TAB && skipped !== 0)) {
      this.skipped = byte;
      if (byte === CR || (byte === LF && skipped !== CR)) this.line++;
    } else if (byte === STX || (byte === ETX && this.inside)) {
      this.finish(byte === ETX);
      this.inside = byte === STX;
      this.startLine = this.line;
    } else if (this.length < limit) {
      this.buffer[this.length++] = byte;
    } else {
      this.refuse(limit);
    }
  }

  private finish(closed: boolean): void {
    const bytes = this.buffer.subarray(0, this.length);
    this.length = 0;
    if (this.inside) this.sink.record(bytes, this.startLine, closed);
    else if (bytes.length > 0) this.reportStray(bytes);
  }

  private reportStray(bytes: Buffer): void {
    const text = decodeText(bytes)
      .replace(/[\0\x1A]/g, ' ')
      .trim();
    const line = this.startLine;
    if (/[\x1C-\x1E]/.test(text)) {
      this.sink.unframed(bytes, line);
    } else if (text !== '') {
      this.sink.warn({
        edit: 'NCPDP.file.stray-text',
        severity: 'warning',
        message: `Text outside any record was skipped: ${quote(text)}.`,
        line,
      });
    }
  }

  private refuse(limit: number): void {
    this.stopped = true;
    const what = this.inside ? 'A record has no ETX' : 'There is no batch record (STX)';
    const message = `${what} within the limit of ${groupDigits(`${limit}`)} bytes, so the rest of the file was not read.`;
    this.sink.abort({ edit: 'NCPDP.record.limit', severity: 'error', message, line: this.startLine });
  }
}

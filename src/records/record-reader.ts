import { isAscii, isUtf8 } from 'node:buffer';
import type { Finding } from '../core/findings.js';
import { groupDigits } from '../core/text.js';
import { FROM_EBCDIC } from './code-page.js';

import { MAX_RECORD_BYTES, type RecordLayout } from './layout.js';
import { narrowRecord } from './narrow.js';

export interface RecordSink {
  /** `record` holds `length` bytes and then spaces, so a record that lost its trailing blanks reads as if it had not. */
  record(record: Buffer, length: number, number: number): void;
  /** Reading ends here, and the rest of the file is not read. */
  abort(finding: Finding): void;
  /** The record's layout, if its key tells. */
  layoutOf?(record: Buffer): RecordLayout | undefined;
  /** In place of `narrowRecord`, for a sink that can tell better. */
  narrow?(record: Buffer): number;
}

const SPACE = 0x20;
const LF = 0x0a;
const CR = 0x0d;
const CTRL_Z = 0x1a;
const WORD_BYTES = 4;

/** Blanks, LOW-VALUES, and what editors and transfers add at the end of a file. */
const isPadding = (byte: number): boolean =>
  byte === SPACE || byte === 0 || byte === CTRL_Z || byte === LF || byte === CR;

/** Where text ends without its padding. */
export function unpaddedLength(text: string): number {
  let end = text.length;
  while (end > 0 && isPadding(text.charCodeAt(end - 1))) end--;
  return end;
}

/** Splits a flat file into records, in any framing and code page, wherever its chunks end. */
export class RecordReader {
  stopped = false;
  private readonly record = Buffer.alloc(MAX_RECORD_BYTES + WORD_BYTES, SPACE);
  private length = 0;
  private number = 0;
  /** The bytes of the record in hand that are still to come, where the framing tells; -1 while reading a length word. */
  private owed: number;
  private owedInBlock = 0;
  private afterCr = false;

  constructor(
    private readonly framing: Framing,
    private readonly sink: RecordSink,
  ) {
    this.owed = framing.form === 'fixed' ? framing.length : -1;
  }

  write(chunk: Buffer): void {
    if (this.framing.form === 'lines') this.splitLines(this.framing.ebcdic ? toLatin1(Buffer.from(chunk)) : chunk);
    else this.splitByLength(chunk);
  }

  end(): void {
    if (this.stopped) return;
    const { form, ebcdic } = this.framing;
    if (form === 'lines' || form === 'fixed') {
      this.emit();
      return;
    }
    const leftover = this.record.subarray(0, this.length);
    if (this.owed > 0 || !(ebcdic ? toLatin1(leftover) : leftover).every(isPadding)) {
      this.abort('The file is cut off in the middle of a record.');
    }
  }

  private splitLines(chunk: Buffer): void {
    let nextLf = -1;
    let nextCr = -1;
    const find = (byte: number, from: number): number => {
      const at = chunk.indexOf(byte, from);
      return at < 0 ? chunk.length : at;
    };
    for (let from = 0; from < chunk.length && !this.stopped; ) {
      if (nextLf < from) nextLf = find(LF, from);
      if (nextCr < from) nextCr = find(CR, from);
      const end = Math.min(nextLf, nextCr);
      if (this.length + end - from > MAX_RECORD_BYTES) {
        this.abort(`A record runs past the limit of ${groupDigits(`${MAX_RECORD_BYTES}`)} bytes.`);
        return;
      }
      this.length += chunk.copy(this.record, this.length, from, end);
      if (end === chunk.length) return;
      if (!(this.afterCr && this.length === 0 && chunk[end] === LF)) this.emit();
      this.afterCr = chunk[end] === CR;
      from = end + 1;
    }
  }

  private splitByLength(chunk: Buffer): void {
    for (let from = 0; from < chunk.length && !this.stopped; ) {
      const wanted = this.owed < 0 ? WORD_BYTES - this.length : this.owed;
      const copied = chunk.copy(this.record, this.length, from, Math.min(from + wanted, chunk.length));
      from += copied;
      this.length += copied;
      if (this.owed > 0) this.owed -= copied;
      else if (this.length === WORD_BYTES) this.readWord();
      if (this.owed !== 0) continue;
      this.emit();
      this.owed = this.framing.form === 'fixed' ? this.framing.length : -1;
    }
  }

  /** A length word is two bytes of length, which counts the word, and two of zero. */
  private readWord(): void {
    const length = this.record.readUInt16BE(0);
    const opensBlock = this.framing.form === 'bdw' && this.owedInBlock <= 0;
    if (length < WORD_BYTES || this.record.readUInt16BE(2) !== 0 || (!opensBlock && length > MAX_RECORD_BYTES)) {
      this.abort("A record's length word (RDW) is damaged.");
    }
    this.record.fill(SPACE, 0, WORD_BYTES);
    this.length = 0;
    this.owedInBlock = opensBlock ? length - WORD_BYTES : this.owedInBlock - length;
    if (!opensBlock) this.owed = length - WORD_BYTES;
  }

  private emit(): void {
    const { record, framing } = this;
    const filled = this.length;
    this.number++;
    this.length = 0;
    if (framing.ebcdic && framing.form !== 'lines') toLatin1(record.subarray(0, filled));
    let length = framing.ebcdic ? filled : this.narrow(filled);
    while (length > 0 && isPadding(record[length - 1])) record[--length] = SPACE;
    if (length > 0 && !this.stopped) this.sink.record(record, length, this.number);
    record.fill(SPACE, 0, filled);
  }

  private narrow(length: number): number {
    const bytes = this.record.subarray(0, length);
    if (isAscii(bytes) || !isUtf8(bytes) || this.framing.form === 'fixed') return length;
    return this.sink.narrow?.(bytes) ?? narrowRecord(bytes, this.sink.layoutOf?.(this.record));
  }

  private abort(problem: string): void {
    this.stopped = true;
    const message = `${problem} Nothing from here on was read.`;
    this.sink.abort({ edit: 'flat.record.framing', severity: 'error', message, line: this.number + 1 });
  }
}

function toLatin1(bytes: Buffer): Buffer {
  for (let at = 0; at < bytes.length; at++) bytes[at] = FROM_EBCDIC[bytes[at]];
  return bytes;
}

export interface Framing {
  readonly ebcdic: boolean;
  /** `rdw` has a length word before each record, and `bdw` one before each block of those as well. */
  readonly form: 'lines' | 'fixed' | 'rdw' | 'bdw';
  /** Of a fixed record. */
  readonly length: number;
  /** Set for a claims system's file of paid claims for other insurers. */
  readonly crossover?: true;
}

import type { Finding } from '../core/findings.js';
import { decodeText, groupDigits, quote } from '../core/text.js';
import { UPPER_CASED, upperCase } from '../core/upper-case.js';
import { foldSegment } from './fold.js';
import { HEADER_BYTES, type Header, readHeader } from './header.js';
import { packCode } from './packed-code.js';
import { type Delimiters, GS, IEA, MAX_SEGMENT_BYTES, MAX_SEGMENT_VALUES, Segment } from './segment.js';
import { StrayText } from './stray-text.js';

export interface SegmentSink {
  segment(segment: Segment): void;
  /** Something about the file rather than a segment. */
  notice(finding: Finding): void;
  /** Reading ends here: the open interchange cannot be trusted, and the rest of the file is not read. */
  abort(finding: Finding): void;
}

// What a byte means inside a segment.
const DATA = 0;
const ELEMENT = 1;
const COMPONENT = 2;
const TERMINATOR = 3;
const BREAK = 4;
const LOWER_CASE = 5;
const SUSPECT = 6;
const FOREIGN = 7;

const LF = 0x0a;
const CR = 0x0d;
const SPACE = 0x20;
const LETTER_I = 0x49;
const WINDOW_BYTES = 256 * 1024;
/** The answer of a step that needs the next chunk. */
const MORE = -1;

/** What editors and transfers put between segments. */
const isPadding = (byte: number): boolean =>
  byte === SPACE || byte === LF || byte === CR || byte === 0x09 || byte === 0x1a || byte === 0;

/**
 * Splits bytes into segments. A segment that a chunk cuts off is read again from its start when the next chunk comes,
 * so where a chunk ends can change nothing.
 */
export class Tokenizer {
  stopped = false;
  private readonly window = Buffer.allocUnsafeSlow(WINDOW_BYTES + MAX_SEGMENT_BYTES);
  private length = 0;
  private line = 1;
  private inside = false;
  private warnedOfWrapping = false;
  private warnedOfCase = false;
  private readonly meanings = new Uint8Array(256);
  /** Delimiters of more than one byte. */
  private wide: { readonly bytes: Buffer; readonly meaning: number }[] = [];
  private readonly current = new Segment(MAX_SEGMENT_BYTES + 1, MAX_SEGMENT_VALUES + 1);
  private readonly stray = new StrayText();

  private rawStart = 0;
  private rawEnd = 0;

  /** The segment in hand as it was sent, with its terminator. */
  get raw(): Buffer {
    return this.window.subarray(this.rawStart, this.rawEnd);
  }

  constructor(
    private readonly sink: SegmentSink,
    private readonly upperCases = false,
  ) {}

  write(chunk: Uint8Array): void {
    for (let from = 0; from < chunk.length && !this.stopped; ) {
      const piece = chunk.subarray(from, from + this.window.length - this.length);
      this.window.set(piece, this.length);
      this.length += piece.length;
      from += piece.length;
      this.drain(false);
    }
  }

  end(): void {
    while (this.length > 0 && isPadding(this.window[this.length - 1])) this.length--;
    if (this.inside || this.length > 0) this.window[this.length++] = LF;
    this.drain(true);
    if (!this.stopped) this.reportStray(false);
  }

  /** Gives what makes a new tokenizer read on from here, so that a reader can seek. */
  bookmark(): (other: Tokenizer) => void {
    const { line, inside, wide } = this;
    const { delimiters } = this.current;
    const [unread, meanings] = [Buffer.from(this.window.subarray(0, this.length)), this.meanings.slice()];
    return (other) => {
      other.length = unread.copy(other.window);
      other.line = line;
      other.inside = inside;
      other.wide = wide;
      other.meanings.set(meanings);
      other.current.delimiters = delimiters;
    };
  }

  private drain(last: boolean): void {
    const { window, length } = this;
    let at = 0;
    while (at < length && !this.stopped) {
      const byte = window[at];
      let next: number | undefined;
      if (byte <= SPACE && isPadding(byte)) {
        if (byte === CR && at + 1 === length && !last) break;
        if (byte === LF || (byte === CR && window[at + 1] !== LF)) this.line++;
        if (!this.inside) this.stray.addPadding(byte);
        next = at + 1;
      } else {
        if (byte === LETTER_I) next = this.tryHeader(at, last);
        next ??= this.inside ? this.readSegment(at, last) : this.skipStray(at);
      }
      if (next === MORE) break;
      at = next;
    }
    window.copyWithin(0, at, length);
    this.length = length - at;
  }

  private skipStray(at: number): number {
    const refusal = this.stray.add(this.window[at], this.line);
    if (refusal) this.abort(refusal);
    return at + 1;
  }

  private reportStray(beforeHeader: boolean): void {
    const finding = this.stray.take(beforeHeader);
    if (finding) this.sink.notice(finding);
  }

  private tryHeader(at: number, last: boolean): number | undefined {
    const second = at + 1 < this.length ? this.window[at + 1] : LF;
    if (second !== 0x53 && second !== LF && second !== CR) return undefined;
    if (this.length - at < HEADER_BYTES && !last) return MORE;
    const text = this.window.toString('latin1', at, Math.min(at + HEADER_BYTES, this.length));
    const header = /^I[\r\n]*S[\r\n]*A/.test(text) ? readHeader(text) : undefined;
    if (!header) return undefined;
    this.reportStray(true);
    this.rawStart = at;
    this.rawEnd = at + header.length;
    this.openInterchange(header);
    this.line += text.slice(0, header.length).match(/\r\n?|\n/g)?.length ?? 0;
    return at + header.length;
  }

  private openInterchange({ elements, delimiters, misPadded }: Header): void {
    this.meanings.fill(SUSPECT, 0, SPACE).fill(DATA, SPACE, 0x7f).fill(SUSPECT, 0x7f).fill(FOREIGN, 0x80);
    if (this.upperCases) this.meanings.fill(LOWER_CASE, 0x61, 0x7b);
    this.meanings[LF] = this.meanings[CR] = delimiters.terminator === '\n' ? TERMINATOR : BREAK;
    this.wide = [];
    this.declare(delimiters.element, ELEMENT);
    this.declare(delimiters.component, COMPONENT);
    this.declare(delimiters.terminator, TERMINATOR);
    if (delimiters.repetition < '\x80') this.declare(delimiters.repetition, SUSPECT);
    this.inside = true;

    const shown = Object.entries(delimiters).map(([role, bytes]) => [role, decodeText(Buffer.from(bytes, 'latin1'))]);
    const segment = this.current.load(elements);
    segment.delimiters = Object.fromEntries(shown) as unknown as Delimiters;
    segment.remarks = undefined;
    segment.line = this.line;
    if (misPadded)
      this.warn('X12.ISA.padding', 'The ISA is not padded to its fixed widths; it was read by its separators.');
    this.sink.segment(segment);
  }

  private declare(delimiter: string, meaning: number): void {
    if (delimiter.length === 1) this.meanings[delimiter.charCodeAt(0)] = meaning;
    if (delimiter.length > 1) this.wide.push({ bytes: Buffer.from(delimiter, 'latin1'), meaning });
  }

  /** The hot loop: copies a segment's data out of the window, and notes where each value starts and ends. */
  private readSegment(from: number, last: boolean): number {
    const { window, meanings, current } = this;
    const { bytes, starts, ends, firsts } = current;
    const limit = Math.min(this.length, from + MAX_SEGMENT_BYTES);
    let at = from;
    let size = 0;
    let start = 0;
    let value = 0;
    let element = 0;
    let breaks = 0;
    let oddest = DATA;
    let meaning = DATA;
    while (at < limit) {
      const byte = window[at++];
      meaning = meanings[byte];
      if (meaning === DATA) {
        bytes[size++] = byte;
        continue;
      }
      if (meaning === FOREIGN && this.wide.length > 0) {
        const wide = this.wideAt(at - 1, limit);
        if (wide) at += wide.bytes.length - 1;
        meaning = wide?.meaning ?? FOREIGN;
      }
      if (meaning === BREAK) {
        if (byte === LF || window[at] !== LF) breaks++;
      } else if (meaning > BREAK) {
        bytes[size++] = byte;
        if (meaning > oddest) oddest = meaning;
      } else {
        if (meaning === TERMINATOR) break;
        while (size > start && bytes[size - 1] === SPACE) size--;
        starts[value] = start;
        ends[value++] = start = size;
        if (meaning === ELEMENT) firsts[++element] = value;
        if (value === MAX_SEGMENT_VALUES) return this.refuse(`${groupDigits(`${value}`)} elements and components`);
      }
    }
    if (meaning !== TERMINATOR) {
      if (at - from === MAX_SEGMENT_BYTES) return this.refuse(`${groupDigits(`${MAX_SEGMENT_BYTES}`)} bytes`);
      if (!last) return MORE;
    }
    while (size > start && bytes[size - 1] === SPACE) size--;
    starts[value] = start;
    ends[value++] = size;
    firsts[element + 1] = value;
    current.count = element;
    current.code = firsts[1] === 1 ? packCode(bytes, 0, ends[0]) : -1;
    current.suspect = oddest > LOWER_CASE;
    current.remarks = undefined;
    current.line = this.line;
    if (oddest === FOREIGN) foldSegment(current);
    if (oddest !== DATA && this.upperCases) this.upperCase(current);
    this.rawStart = from;
    this.rawEnd = at;
    if (size > 0) this.emit(meaning === TERMINATOR, breaks);
    this.line += breaks;
    // A line break that ends a segment is left to be counted with the padding.
    return meaning === TERMINATOR && (window[at - 1] === LF || window[at - 1] === CR) ? at - 1 : at;
  }

  /** The ids in the ISA and GS name mailboxes, and stay as they were sent. */
  private upperCase({ code, bytes, ends, firsts, count }: Segment): void {
    if (code === GS || !upperCase(bytes, ends[0], ends[firsts[count + 1] - 1]) || this.warnedOfCase) return;
    this.warnedOfCase = true;
    this.warn('X12.file.upper-case', UPPER_CASED);
  }

  private wideAt(at: number, limit: number): (typeof this.wide)[number] | undefined {
    return this.wide.find(({ bytes }) => bytes.equals(this.window.subarray(at, Math.min(at + bytes.length, limit))));
  }

  private emit(terminated: boolean, breaks: number): void {
    const isTrailer = this.current.code === IEA;
    // Half a segment would only raise false findings before the true one, that the file is cut off.
    if (!terminated && !isTrailer) return;
    if (!terminated) this.warn('X12.IEA.terminator', 'The last segment has no terminator.');
    if (terminated && breaks > 0 && !this.warnedOfWrapping) {
      this.warnedOfWrapping = true;
      this.warn('X12.file.wrapped', 'Line breaks inside segments were removed, here and wherever else they occur.');
    }
    if (isTrailer) this.inside = false;
    this.sink.segment(this.current);
  }

  private warn(edit: string, message: string): void {
    this.sink.notice({ edit, severity: 'warning', message, line: this.line });
  }

  private refuse(limit: string): number {
    const { terminator } = this.current.delimiters;
    const expected = terminator === '\n' ? 'a line break' : quote(terminator);
    const message =
      `A segment runs past the limit of ${limit}, so the rest of the file was not read. ` +
      `The ISA says that each segment ends with ${expected}.`;
    this.abort({ edit: 'X12.segment.limit', severity: 'error', message, line: this.line });
    return MORE;
  }

  private abort(finding: Finding): void {
    this.stopped = true;
    this.sink.abort(finding);
  }
}

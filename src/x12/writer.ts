import type { Spool } from '../core/spool.js';
import { ISA_WIDTHS } from './header.js';
import type { Delimiters, Segment } from './segment.js';

export type Value = string | number | readonly string[];

const UNWRITABLE = 'data that holds a delimiter reached the X12 writer';

/** Writes X12, without trailing blanks or empty trailing elements. */
export class X12Writer {
  private readonly element: number;
  private readonly component: number;
  private readonly terminator: number;
  private readonly lineEnd: string;
  /** 1 for each character that data may hold. */
  private readonly writable = new Uint8Array(128).fill(1, 0x20, 0x7f);

  constructor(
    private readonly spool: Spool,
    readonly delimiters: Delimiters,
  ) {
    this.element = delimiters.element.charCodeAt(0);
    this.component = delimiters.component.charCodeAt(0);
    this.terminator = delimiters.terminator.charCodeAt(0);
    this.lineEnd = delimiters.lineEnd ?? '';
    for (const char of Object.values(delimiters)) this.writable[char.charCodeAt(0)] = 0;
  }

  /** ISA01 to ISA15, of which ISA11 gives way to the writer's own. */
  header(elements: readonly string[]): void {
    const { element, component, repetition, terminator } = this.delimiters;
    const padded = elements.slice(0, 15).map((text, at) => (at === 10 ? repetition : text.padEnd(ISA_WIDTHS[at])));
    if (padded.some((text) => text.includes(element) || text.includes(terminator))) throw new RangeError(UNWRITABLE);
    this.spool.write(['ISA', ...padded, component].join(element) + terminator + this.lineEnd);
  }

  /** A delimiter in data would shift the elements after it, so here that is a bug: callers check first, or use `echo`. */
  write(id: string, ...values: readonly Value[]): void {
    this.put(id, 0, 0);
    let owed = 0;
    for (let at = 0; at < values.length; at++) {
      const value = values[at];
      owed++;
      if (value === '') continue;
      if (typeof value !== 'object') this.put(typeof value === 'string' ? value : String(value), this.element, owed);
      else if (!this.putComposite(value, owed)) continue;
      owed = 0;
    }
    this.put('', this.terminator, 1);
    if (this.lineEnd !== '') this.spool.write(this.lineEnd);
  }

  /** Text from a partner's file, made fit to be repeated in an acknowledgment. */
  echo(text: string, max: number): string {
    let safe = text;
    for (let at = 0; at < text.length; at++) {
      if (this.writable[text.charCodeAt(at)] !== 1) safe = `${safe.slice(0, at)} ${safe.slice(at + 1)}`;
      if (at === max) break;
    }
    return (safe.length > max ? safe.slice(0, max) : safe).trim();
  }

  /** The fast way, for a segment that has passed its element checks under these delimiters. */
  copy(segment: Segment): void {
    const { bytes, starts, ends, firsts, count } = segment;
    const values = firsts[count + 1];
    let at = this.spool.reserve(ends[values - 1] + values);
    const target = this.spool.buffer;
    let writtenElement = 0;
    for (let element = 0; element <= count; element++) {
      let writtenValue = firsts[element];
      for (let value = writtenValue; value < firsts[element + 1]; value++) {
        if (starts[value] === ends[value]) continue;
        for (; writtenElement < element; writtenElement++) target[at++] = this.element;
        for (; writtenValue < value; writtenValue++) target[at++] = this.component;
        for (let from = starts[value]; from < ends[value]; from++) target[at++] = bytes[from];
      }
    }
    target[at++] = this.terminator;
    this.spool.used = at;
    if (this.lineEnd !== '') this.spool.write(this.lineEnd);
  }

  /** False if it is empty. */
  private putComposite(components: readonly string[], owed: number): boolean {
    let written = -1;
    for (let at = 0; at < components.length; at++) {
      if (components[at] === '') continue;
      if (written < 0) this.put('', this.element, owed);
      this.put(components[at], this.component, at - Math.max(written, 0));
      written = at;
    }
    return written >= 0;
  }

  /** Writes a delimiter so many times, and then the text. */
  private put(text: string, delimiter: number, times: number): void {
    const { spool, writable } = this;
    let at = spool.reserve(times + text.length);
    const { buffer } = spool;
    for (let left = times; left > 0; left--) buffer[at++] = delimiter;
    for (let from = 0; from < text.length; from++) {
      const char = text.charCodeAt(from);
      if (writable[char] !== 1) throw new RangeError(UNWRITABLE);
      buffer[at++] = char;
    }
    spool.used = at;
  }
}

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
  private readonly unwritable: RegExp;

  constructor(
    private readonly spool: Spool,
    readonly delimiters: Delimiters,
  ) {
    this.element = delimiters.element.charCodeAt(0);
    this.component = delimiters.component.charCodeAt(0);
    this.terminator = delimiters.terminator.charCodeAt(0);
    this.lineEnd = delimiters.lineEnd ?? '';
    const escaped = Object.values(delimiters).map((char) => `\\x${char.charCodeAt(0).toString(16).padStart(2, '0')}`);
    this.unwritable = new RegExp(`[^ -~]|[${escaped.join('')}]`);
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
    const { element, component, terminator } = this.delimiters;
    let text = id;
    let owed = '';
    for (const value of values) {
      owed += element;
      const written = typeof value === 'object' ? this.composite(value, component) : this.guard(`${value}`);
      if (written === '') continue;
      text += owed + written;
      owed = '';
    }
    this.spool.write(text + terminator + this.lineEnd);
  }

  /** Text from a partner's file, made fit to be repeated in an acknowledgment. */
  echo(text: string, max: number): string {
    const safe = this.unwritable.test(text) ? text.replace(new RegExp(this.unwritable, 'g'), ' ') : text;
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

  private composite(components: readonly string[], separator: string): string {
    const kept = components.findLastIndex((text) => text !== '') + 1;
    return components
      .slice(0, kept)
      .map((text) => this.guard(text))
      .join(separator);
  }

  private guard(text: string): string {
    if (this.unwritable.test(text)) throw new RangeError(UNWRITABLE);
    return text;
  }
}

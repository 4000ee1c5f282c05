import { readWhole } from '../core/decimal.js';
import type { Severity } from '../core/findings.js';
import { type Cents, countCents, exactCents } from '../core/money.js';
import { viewOf } from '../core/spool.js';
import { withoutEndBlanks } from '../core/text.js';
import type { SegmentNode } from './guide-tree.js';
import { codeOf, packCode } from './packed-code.js';

/** The longest real segment, an HI with twelve full composites, is under 2,500 bytes. */
export const MAX_SEGMENT_BYTES = 16_384;
/** Elements and components together. The same HI has 108. */
export const MAX_SEGMENT_VALUES = 1000;

/** Values are copied this many bytes at a time. */
export const WORD_BYTES = 8;

/** Something that a reader found out about one value, for the element checks to report in its place. */
export interface Remark {
  readonly element: number;
  /** From 1, or 0 for the whole element. */
  readonly component: number;
  readonly severity: Severity;
  readonly rule: string;
  /** Follows the element's name. */
  readonly message: string;
}

export interface Delimiters {
  readonly element: string;
  readonly component: string;
  /** Empty where the interchange has none. */
  readonly repetition: string;
  readonly terminator: string;
  /** What a writer puts after each terminator. */
  readonly lineEnd?: string;
}

export const STANDARD_DELIMITERS: Delimiters = { element: '*', component: ':', repetition: '^', terminator: '~' };

/**
 * One segment, as bytes and offsets. A reader fills the same Segment again and again, so that no element costs an
 * object; whoever needs it for longer takes a copy. A value is a simple element or one component, without trailing
 * blanks. Element 0 is the segment id.
 */
export class Segment {
  bytes: Buffer;
  /** The same bytes, which always have a spare word after the last value. */
  view: DataView;
  starts: Int32Array;
  ends: Int32Array;
  /** The first value of each element; `firsts[count + 1]` is the number of values. */
  firsts: Int32Array;
  /** The number of elements. */
  count = 0;
  /** The packed segment id. */
  code = 0;
  /** Whether a value may hold a byte that data must not: a delimiter, a control character or one beyond ASCII. */
  suspect = false;
  /** Whether a guide-level check has found an error in it, so that other edits can keep quiet. */
  faulty = false;
  remarks: Remark[] | undefined = undefined;
  delimiters: Delimiters = STANDARD_DELIMITERS;
  line = 0;
  /** Within ST to SE, from 1; 0 outside a transaction set. */
  position = 0;
  /** Where the walker placed it. */
  node: SegmentNode | undefined = undefined;
  /** Which occurrence of that node's loop, within its parent. */
  occurrence = 0;

  constructor(bytes = 64, values = 16) {
    this.bytes = Buffer.alloc(bytes + WORD_BYTES);
    this.view = viewOf(this.bytes);
    this.starts = new Int32Array(values);
    this.ends = new Int32Array(values);
    this.firsts = new Int32Array(values + 1);
  }

  static of(...elements: readonly (string | readonly string[])[]): Segment {
    return new Segment().load(elements);
  }

  get id(): string {
    return this.text(0);
  }

  /** The index of a value that is not empty, or -1. */
  find(element: number, component = 1): number {
    if (element > this.count) return -1;
    const value = this.firsts[element] + component - 1;
    return value < this.firsts[element + 1] && this.starts[value] < this.ends[value] ? value : -1;
  }

  has(element: number): boolean {
    if (element > this.count) return false;
    for (let value = this.firsts[element]; value < this.firsts[element + 1]; value++) {
      if (this.starts[value] < this.ends[value]) return true;
    }
    return false;
  }

  text(element: number, component = 1): string {
    const value = this.find(element, component);
    return value < 0 ? '' : this.valueText(value);
  }

  /** Of a simple element, in bytes. */
  length(element: number): number {
    const value = this.find(element);
    return value < 0 ? 0 : this.ends[value] - this.starts[value];
  }

  valueText(value: number): string {
    return this.bytes.toString(this.suspect ? 'utf8' : 'latin1', this.starts[value], this.ends[value]);
  }

  components(element: number): string[] {
    const texts: string[] = [];
    if (element > this.count) return texts;
    for (let value = this.firsts[element]; value < this.firsts[element + 1]; value++) texts.push(this.valueText(value));
    return texts;
  }

  /** An element with all of its components, as it was written. */
  whole(element: number): string {
    if (element <= this.count && this.firsts[element + 1] === this.firsts[element] + 1) return this.text(element);
    return this.components(element).join(this.delimiters.component);
  }

  elements(): string[][] {
    return Array.from({ length: this.count + 1 }, (_, element) => this.components(element));
  }

  packed(element: number, component = 1): number {
    const value = this.find(element, component);
    return value < 0 ? 0 : packCode(this.bytes, this.starts[value], this.ends[value]);
  }

  /** An element of digits as a number, or -1. */
  number(element: number): number {
    const value = this.findSimple(element);
    return value < 0 ? -1 : readWhole(this.bytes, this.starts[value], this.ends[value]);
  }

  countCents(element: number): Cents {
    const value = this.findSimple(element);
    return value < 0 ? 0n : countCents(this.bytes, this.starts[value], this.ends[value]);
  }

  exactCents(element: number): Cents | undefined {
    const value = this.findSimple(element);
    return value < 0 ? undefined : exactCents(this.bytes, this.starts[value], this.ends[value]);
  }

  /** The slow way to fill a segment, for envelopes and repairs. */
  load(elements: readonly (string | readonly string[])[]): this {
    const values = elements.flat().map(withoutEndBlanks);
    this.ensure(Buffer.byteLength(values.join('')), values.length);
    let at = 0;
    values.forEach((text, value) => {
      this.starts[value] = at;
      at += this.bytes.write(text, at);
      this.ends[value] = at;
    });
    this.firsts[0] = 0;
    elements.forEach((parts, element) => {
      this.firsts[element + 1] = this.firsts[element] + (typeof parts === 'string' ? 1 : parts.length);
    });
    this.count = elements.length - 1;
    this.code = this.firsts[1] === 1 ? this.packed(0) : -1;
    this.suspect = true;
    return this;
  }

  copyFrom(other: Segment): this {
    const values = other.firsts[other.count + 1];
    const length = other.ends[values - 1];
    this.ensure(length, values);
    const { view, starts, ends, firsts } = this;
    for (let at = 0; at < length; at += 4) view.setInt32(at, other.view.getInt32(at, true), true);
    for (let value = 0; value < values; value++) {
      starts[value] = other.starts[value];
      ends[value] = other.ends[value];
    }
    for (let element = 0; element <= other.count + 1; element++) firsts[element] = other.firsts[element];
    this.count = other.count;
    this.code = other.code;
    this.suspect = other.suspect;
    this.faulty = other.faulty;
    this.remarks = other.remarks;
    this.delimiters = other.delimiters;
    this.line = other.line;
    this.position = other.position;
    this.node = other.node;
    this.occurrence = other.occurrence;
    return this;
  }

  remark(remark: Remark): void {
    this.remarks ??= [];
    this.remarks.push(remark);
  }

  private findSimple(element: number): number {
    return this.firsts[element + 1] === this.firsts[element] + 1 ? this.find(element) : -1;
  }

  private ensure(bytes: number, values: number): void {
    if (bytes + WORD_BYTES > this.bytes.length) {
      this.bytes = Buffer.alloc(bytes * 2 + WORD_BYTES);
      this.view = viewOf(this.bytes);
    }
    if (values <= this.starts.length) return;
    this.starts = new Int32Array(values * 2);
    this.ends = new Int32Array(values * 2);
    this.firsts = new Int32Array(values * 2 + 1);
  }
}

/** The packed ids of the segments that code, not a map, has to know. */
export const ISA = codeOf('ISA');
export const IEA = codeOf('IEA');
export const TA1 = codeOf('TA1');
export const GS = codeOf('GS');
export const GE = codeOf('GE');
export const ST = codeOf('ST');
export const SE = codeOf('SE');
export const HL = codeOf('HL');
export const CLM = codeOf('CLM');
export const REF = codeOf('REF');
export const DTP = codeOf('DTP');

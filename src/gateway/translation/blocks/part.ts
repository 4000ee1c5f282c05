// Writes one part of a split block: its units, each inside the envelopes and levels that it had, with new counts.
import { appendFileSync, closeSync, openSync, writeFileSync, writeSync } from 'node:fs';
import type { Counter } from '../../../balance/counters.js';
import { type Ctr, spellTotal, TOTAL_FIELDS, type Totals } from '../../../balance/ctr.js';
import { framedLength, type RecordFormat } from '../../../records/record-writer.js';
import { amendCtr } from '../../../site/blocks.js';
import type { Grammar, Role } from './grammar.js';

/** An envelope or an HL level, with its own records. Each part that has something of it repeats them. */
export interface Frame {
  readonly role: Role;
  readonly head: Buffer[];
  trailer?: Buffer;
  /** Of a whole set, as delivered. */
  bytes: number;
}

interface Opened {
  readonly frame: Frame;
  readonly offset: number;
  readonly segmentsBefore: number;
  children: number;
}

export interface Shape {
  readonly ctr: Ctr;
  readonly grammar: Grammar;
  readonly counter: Counter;
  readonly format: RecordFormat;
}

const LF = Buffer.from('\n');
const RECORDS_PER_WRITE = 4096;

export class Part {
  readonly totals: Totals = { records: 0, units: 0, cents: 0n, sets: 0 };
  /** In the archive. */
  bytes = 0;
  /** As delivered, with the trailers that are still owed. */
  private size: number;
  private segments = 0;
  private readonly opened: Opened[] = [];
  private readonly childless: number[] = [];
  private readonly claimNumbers: string[] = [];
  private pending: Buffer[] = [];

  constructor(
    readonly path: string,
    private readonly shape: Shape,
  ) {
    const { bytes } = shape.ctr;
    writeFileSync(path, Buffer.concat([bytes, LF]), { mode: 0o600 });
    this.bytes = bytes.length + 1;
    this.size = this.sizeOf([bytes]);
  }

  /** With `wholeSet`, the size once all of a set that this unit starts is in. */
  sizeWith(frames: readonly Frame[], unit: readonly Buffer[], wholeSet = false): number {
    let { size } = this;
    for (const { role, head, trailer, bytes } of frames.slice(this.shared(frames))) {
      if (wholeSet && role === 'set') return size + bytes;
      size += this.sizeOf(trailer ? [...head, trailer] : head);
    }
    return size + this.sizeOf(unit);
  }

  add(frames: readonly Frame[], unit: readonly Buffer[]): void {
    this.size = this.sizeWith(frames, unit);
    this.closeTo(this.shared(frames));
    for (const frame of frames.slice(this.opened.length)) {
      const parent = this.opened.at(-1);
      if (parent) parent.children++;
      this.opened.push({ frame, offset: this.bytes, segmentsBefore: this.segments, children: 0 });
      for (const record of frame.head) this.write(record);
    }
    const last = this.opened[this.opened.length - 1];
    if (last.frame.role === 'envelope' && unit.length > 0) last.children++;
    for (const record of unit) this.write(record);
  }

  /** Gives its CTR. */
  finish(): string {
    this.closeTo(0);
    this.flush();
    const values = Object.fromEntries(TOTAL_FIELDS.map(({ sent, total }) => [sent, spellTotal(this.totals[total])]));
    const CTR34 = this.claimNumbers.map((number) => number.padEnd(23)).join('-');
    const file = openSync(this.path, 'r+');
    try {
      for (const offset of this.childless) writeSync(file, '0', offset);
    } finally {
      closeSync(file);
    }
    return amendCtr(this.shape.ctr.bytes.toString('latin1'), { ...values, CTR34 });
  }

  private sizeOf(records: readonly Buffer[]): number {
    return records.reduce((sum, { length }) => sum + framedLength(this.shape.format, length), 0);
  }

  private shared(frames: readonly Frame[]): number {
    const at = this.opened.findIndex(({ frame }, depth) => frame !== frames[depth]);
    return at < 0 ? this.opened.length : at;
  }

  private closeTo(depth: number): void {
    const { grammar } = this.shape;
    for (const { frame, offset, segmentsBefore, children } of this.opened.splice(depth).reverse()) {
      if (frame.trailer) {
        const trailer = Buffer.from(frame.trailer);
        const field = grammar.countIn(trailer);
        const count = frame.role === 'set' ? this.segments - segmentsBefore + 1 : children + grammar.extra;
        trailer.write(String(count).padStart(field.length, '0'), field.offset, 'latin1');
        this.write(trailer);
      } else if (children === 0) {
        const at = grammar.level?.hasChild?.offset;
        if (at !== undefined && frame.head[0][at] === 0x31) this.childless.push(offset + at);
      }
    }
  }

  private write(record: Buffer): void {
    const number = this.shape.grammar.claimNumberIn(record);
    // SE01 does not count the record of a claim's number.
    if (number === undefined) this.segments++;
    else this.claimNumbers.splice(0, 2, this.claimNumbers[0] ?? number, number);
    this.totals.records++;
    this.shape.counter.count(record, this.totals);
    this.bytes += record.length + 1;
    if (this.pending.push(record, LF) >= 2 * RECORDS_PER_WRITE) this.flush();
  }

  private flush(): void {
    appendFileSync(this.path, Buffer.concat(this.pending));
    this.pending = [];
  }
}

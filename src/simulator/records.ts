import type { Cents } from '../core/money.js';
import type { RecordLayout } from '../records/layout.js';
import { fieldOf, readDecimal, readText, writeFields } from '../records/record.js';
import type { Guide } from '../x12/guide.js';
import { codeOf } from '../x12/packed-code.js';
import { RecordDecoder, recordCode } from '../x12/record-decoder.js';
import { KEY_BYTES, type RecordPlan } from '../x12/record-plan.js';

type Values = Readonly<Record<string, string>>;

/** A claim may have come under other delimiters, and hold these as data. */
export const writable = (text: string): string => text.replace(/[^ -}]|[*:^]/g, ' ').trim();

/** A flat record's segment, as text that can be written again. `cents` holds only until the next is read. */
export interface Read {
  readonly loop: string;
  readonly id: string;
  readonly elements: readonly string[][];
  text(element: number): string;
  cents(element: number): Cents;
}

/** Gives a reader of the records with these segment ids, which passes over any other. */
export function recordReader(guide: Guide, ids: string): (record: Buffer, length: number) => Read | undefined {
  const wanted = new Set(ids.split(' ').map(codeOf));
  const decoder = new RecordDecoder();
  return (record, length) => {
    const code = recordCode(record);
    if (!wanted.has(code)) return undefined;
    const segment = decoder.decode(record, length, guide.records.get(code));
    const elements = segment.elements().map((components) => components.map(writable));
    return {
      loop: record.toString('latin1', 0, 6).trimEnd(),
      id: segment.id,
      elements,
      text: (element) => elements[element]?.[0] ?? '',
      cents: (element) => segment.countCents(element),
    };
  };
}

/** A flat record that is kept, to be changed by field id and sent on. */
export class FlatRecord {
  private constructor(
    private readonly layout: RecordLayout,
    private readonly bytes: Buffer,
    readonly loop: string,
  ) {}

  static of(guide: Guide, record: Buffer): FlatRecord | undefined {
    const layout = guide.records.get(recordCode(record))?.layout;
    const loop = record.toString('latin1', 0, 6).trimEnd();
    return layout && new FlatRecord(layout, Buffer.from(record.subarray(0, layout.length)), loop);
  }

  /** Fields are named without the segment's id: `01`, `03-2`. */
  static make(guide: Guide, loop: string, id: string, values: Values = {}): FlatRecord {
    const { layout } = guide.records.get(codeOf(id)) as RecordPlan;
    const key = `${loop.padEnd(6)}${loop ? '0001' : '0000'}${id.padEnd(4)}0000`;
    return new FlatRecord(layout, Buffer.from(key.padEnd(layout.length)), loop).with(values);
  }

  get id(): string {
    return this.layout.id;
  }

  text(field: string): string {
    return readText(this.bytes, fieldOf(this.layout, this.id + field));
  }

  decimal(field: string): string {
    return readDecimal(this.bytes, fieldOf(this.layout, this.id + field)) ?? '0';
  }

  /** Its bytes, as the segment at this position in a set. */
  at(position: number): Buffer {
    const bytes = Buffer.from(this.bytes);
    bytes.write(String(position % 10_000).padStart(4, '0'), KEY_BYTES - 4, 'latin1');
    return bytes;
  }

  with(values: Values): FlatRecord {
    const named = Object.entries(values).map(([field, value]) => [this.id + field, value]);
    const bytes = writeFields(Buffer.from(this.bytes), this.layout, Object.fromEntries(named));
    return new FlatRecord(this.layout, bytes, this.loop);
  }

  /** The same, in another loop. */
  in(loop: string): FlatRecord {
    const bytes = Buffer.from(this.bytes);
    bytes.write(loop.padEnd(6), 'latin1');
    return new FlatRecord(this.layout, bytes, loop);
  }
}

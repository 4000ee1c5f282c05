import type { Cents } from '../core/money.js';
import type { Field } from '../records/layout.js';
import { encodeDecimal } from '../records/picture.js';
import { fitsField, readCents, readText } from '../records/record.js';
import { type Key, spellKey } from './key.js';
import type { FieldSpec, RecordSpec } from './spec.js';
import { KEY_BYTES } from './wire.js';

/** Why a transmission's flat record cannot be spelled as the wire has it, if it cannot. */
export function layoutProblem(spec: RecordSpec, record: Buffer, length: number): string | undefined {
  const body = record.toString('latin1', KEY_BYTES, length);
  if (length > spec.length) return `The ${spec.name} record has data past byte ${spec.length}, where its layout ends.`;
  if (/[\0-\x1f]/.test(body))
    return `The ${spec.name} record holds a control character, which on the wire would be a separator.`;
  if (spec.id !== '00' && !body.startsWith(spec.id))
    return `The ${spec.name} record's 111-AM is not what its key says.`;
  return undefined;
}

/** A flat record of its own, by field id. `occurrences` count from 0, from the outermost group in. */
export class NcpdpRecord {
  readonly bytes: Buffer;

  /** A copy of `source`, or else a record that has only its segment id. */
  constructor(
    readonly spec: RecordSpec,
    source?: Buffer,
  ) {
    this.bytes = Buffer.alloc(spec.length, ' ');
    source?.copy(this.bytes);
    if (!source && spec.id !== '00') this.set({ '111-AM': { header: '00', trailer: '99' }[spec.id] ?? spec.id });
  }

  copy(): NcpdpRecord {
    return new NcpdpRecord(this.spec, this.bytes);
  }

  text(id: string, ...occurrences: number[]): string {
    return readText(this.bytes, this.field(id, occurrences));
  }

  cents(id: string, ...occurrences: number[]): Cents | undefined {
    return readCents(this.bytes, this.field(id, occurrences));
  }

  fits(id: string, value: string): boolean {
    return fitsField(this.field(id, []), value);
  }

  /** Numbers are given as decimals. Nothing is ever cut, so the caller checks `fits` for a value that may not. */
  set(values: Readonly<Record<string, string>>, ...occurrences: number[]): this {
    for (const [id, value] of Object.entries(values)) {
      const { offset, length, picture } = this.field(id, occurrences);
      if (!this.fits(id, value)) throw new RangeError(`a value does not fit ${id}`);
      this.bytes.fill(' ', offset, offset + length);
      if (picture && value !== '') encodeDecimal(picture, Buffer.from(value), 0, value.length, this.bytes, offset);
      else this.bytes.write(value, offset, 'latin1');
    }
    return this;
  }

  keyed(key: Key): Buffer {
    this.bytes.write(spellKey(this.spec, key), 'latin1');
    return this.bytes;
  }

  private field(id: string, occurrences: readonly number[]): Field {
    const field = this.spec.byId.get(id) as FieldSpec;
    const strides: number[] = [];
    for (let group = field.parent; group; group = group.count.parent) strides.unshift(group.stride);
    const offset = strides.reduce((sum, stride, at) => sum + stride * (occurrences[at] ?? 0), field.offset);
    return offset === field.offset ? field : { ...field, offset };
  }
}

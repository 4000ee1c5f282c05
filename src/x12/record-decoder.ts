// Flat record to segment.
import { quote } from '../core/text.js';
import { MAX_RECORD_BYTES } from '../records/layout.js';
import { decodeDecimal } from '../records/picture.js';
import { isBlank } from '../records/record.js';
import { keepsNote } from './elements.js';
import { foldSegment } from './fold.js';
import { packCode } from './packed-code.js';
import { KEY_BYTES, KEY_SEGMENT_ID, type RecordPlan, type Slot } from './record-plan.js';
import { type Delimiters, MAX_SEGMENT_VALUES, Segment, STANDARD_DELIMITERS } from './segment.js';
import { bitOf } from './shape.js';

const SPACE = 0x20;
const ZERO = 0x30;
const HIGH_VALUE = 0xff;
/** Stands in for a value that cannot be read, so that no total or balance takes its bytes for a number. */
const UNKNOWN = 0x3f;

/** CR 3180's marks, in a slot's last byte, on a number that did not fit. */
const FLAGS: Readonly<Record<string, string>> = { X: 'too large', Y: 'having too many decimals', Z: 'too precise' };

/** The packed segment id in a record's key. */
export function recordCode(record: Buffer): number {
  let end = KEY_SEGMENT_ID + 4;
  while (end > KEY_SEGMENT_ID && record[end - 1] === SPACE) end--;
  return packCode(record, KEY_SEGMENT_ID, end);
}

export class RecordDecoder {
  private readonly segment = new Segment(MAX_RECORD_BYTES * 2, MAX_SEGMENT_VALUES);
  /** 1 for each byte that cannot be written as data. */
  private readonly forbidden = new Uint8Array(256);
  /** Elements that are nothing but unsigned zeros. */
  private plainZeros = 0;

  constructor() {
    this.useDelimiters(STANDARD_DELIMITERS);
  }

  /** The delimiters that the segments will be written with, and that their data must not hold. */
  useDelimiters(delimiters: Delimiters): void {
    this.segment.delimiters = delimiters;
    this.forbidden.fill(1).fill(0, SPACE, 0x7f);
    for (const delimiter of Object.values(delimiters)) this.forbidden[delimiter.charCodeAt(0)] = 1;
  }

  /**
   * `record` has `length` bytes and then spaces. `numbers` stand in for the first elements: the counts and HL numbers
   * that are worked out afresh.
   */
  decode(record: Buffer, length: number, plan: RecordPlan | undefined, numbers?: readonly string[]): Segment {
    const { segment } = this;
    segment.remarks = undefined;
    if (!plan) return segment.load([record.toString('latin1', KEY_SEGMENT_ID, KEY_SEGMENT_ID + 4)]);
    const { bytes, starts, ends, firsts } = segment;
    let size = 0;
    for (; size < 3 && plan.key[size] !== SPACE; size++) bytes[size] = plan.key[size];
    starts[0] = firsts[0] = 0;
    ends[0] = size;
    segment.code = packCode(bytes, 0, size);
    segment.suspect = false;
    this.plainZeros = 0;

    let values = 1;
    let element = 0;
    for (const slot of plan.slots) {
      const number = numbers?.[slot.element - 1];
      const end = number === undefined ? this.readSlot(record, slot, size) : size + bytes.write(number, size, 'latin1');
      if (end === size) continue;
      for (; element < slot.element; element++) {
        if (element > 0 && firsts[element] === values) starts[values] = ends[values++] = size;
        firsts[element + 1] = values;
      }
      while (values < firsts[element] + slot.component - 1) starts[values] = ends[values++] = size;
      starts[values] = size;
      ends[values++] = size = end;
    }
    firsts[element + 1] = values;
    segment.count = element;

    if (this.plainZeros !== 0) this.dropAbsentZeros(plan);
    this.checkFiller(record, length, plan);
    if (segment.suspect) foldSegment(segment);
    return segment;
  }

  /** Copies a slot's value to the segment at `size`, and returns where it ends. */
  private readSlot(record: Buffer, slot: Slot, size: number): number {
    const { bytes } = this.segment;
    const { offset, length, picture } = slot.field;
    let end = offset + length;
    while (end > offset && record[end - 1] === SPACE) end--;
    if (end === offset) return size;
    if (picture !== undefined) {
      const spelled = end === offset + picture.digits ? decodeDecimal(picture, record, offset, bytes, size) : -1;
      if (spelled >= 0) {
        if (spelled > size + 1 || record[end - 1] !== ZERO || bytes[size] !== ZERO) return spelled;
        if (slot.component === 1) this.plainZeros |= bitOf(slot.element);
        return slot.used ? spelled : size;
      }
      return this.refuse(record, slot, end, size);
    }
    let from = offset;
    if (slot.isWhole) while (from < end - slot.min && (record[from] === ZERO || record[from] === SPACE)) from++;
    let at = size;
    let forbidden = 0;
    for (; from < end; from++) {
      forbidden |= this.forbidden[record[from]];
      bytes[at++] = record[from];
    }
    if (forbidden === 0) return at;
    if (record.subarray(offset, end).every((byte) => byte === HIGH_VALUE)) return this.refuse(record, slot, end, size);
    this.segment.suspect = true;
    return at;
  }

  private refuse(record: Buffer, { field, element, component }: Slot, end: number, size: number): number {
    const text = record.toString('latin1', field.offset, end);
    const flag = text.length === field.length && text.length > (field.picture?.digits ?? 0) && FLAGS[text.slice(-1)];
    const flagged = record[field.offset] === HIGH_VALUE ? 'not fitting its field (HIGH-VALUES)' : flag;
    const message = flagged
      ? `is flagged as ${flagged}, so its true value is not known.`
      : `is ${quote(text)}, which is not a number in the picture ${field.picture?.text}.`;
    this.segment.remark({ element, component, severity: 'error', rule: flagged ? 'flagged' : 'picture', message });
    this.segment.bytes[size] = UNKNOWN;
    return size + 1;
  }

  /** FISS may write zeros for an absent amount. Where the element that the amount depends on is absent, it did. */
  private dropAbsentZeros({ notes }: RecordPlan): void {
    const { segment } = this;
    let present = 0;
    for (let element = 1; element <= segment.count; element++) if (segment.has(element)) present |= bitOf(element);
    for (const note of notes) {
      if (keepsNote(note, present) || !keepsNote(note, present & ~this.plainZeros)) continue;
      for (const element of note.positions) {
        const value = this.plainZeros & bitOf(element) ? segment.find(element) : -1;
        if (value >= 0) segment.starts[value] = segment.ends[value];
      }
    }
  }

  /** Data outside every field would be lost, and means that the record was written to another layout. */
  private checkFiller(record: Buffer, length: number, { layout }: RecordPlan): void {
    let from = KEY_BYTES;
    let clean = isBlank(record, layout.length, length);
    for (const field of layout.fields) {
      clean &&= isBlank(record, from, field.offset);
      from = field.offset + field.length;
    }
    if (clean) return;
    const message = `has data outside the fields of its layout, which ends at byte ${layout.length}.`;
    this.segment.remark({ element: 0, component: 0, severity: 'error', rule: 'layout', message });
  }
}

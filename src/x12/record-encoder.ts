// Segment to flat record.
import type { Spool } from '../core/spool.js';
import { encodeDecimal } from '../records/picture.js';
import { KEY_SEGMENT_ID, type RecordPlan, type Slot } from './record-plan.js';
import { type Segment, WORD_BYTES } from './segment.js';

const ZERO = 0x30;
const LF = 0x0a;
const BLANK_WORD = Buffer.alloc(WORD_BYTES, ' ').readDoubleLE();

/** The four digits of each sequence, which wraps from 9999 to 0000. */
const SEQUENCES = new Int32Array(10_000);
for (let high = 0; high < 100; high++) {
  for (let low = 0; low < 100; low++) SEQUENCES[high * 100 + low] = twoDigits(high) | (twoDigits(low) << 16);
}

function twoDigits(number: number): number {
  return (ZERO + Math.floor(number / 10)) | ((ZERO + (number % 10)) << 8);
}

/** A loop's id as a record's key has it, in one word. A double keeps the bits, since no printable text spells a NaN. */
export const loopKey = (id: string): number => Buffer.from(id.padEnd(WORD_BYTES)).readDoubleLE();

export const NO_LOOP = loopKey('');

/**
 * Appends one record. The segment has passed its element checks, so every value has a slot; misfits.ts marks any that
 * overflows.
 */
export function encodeRecord(
  spool: Spool,
  plan: RecordPlan,
  segment: Segment,
  loop: number,
  occurrence: number,
  position: number,
): void {
  const base = spool.reserve(plan.length + 1 + WORD_BYTES);
  const { view: target } = spool;
  target.setFloat64(base, loop, true);
  target.setInt32(base + 6, SEQUENCES[occurrence % 10_000], true);
  target.setInt32(base + KEY_SEGMENT_ID, plan.keyWord, true);
  target.setInt32(base + 14, SEQUENCES[position % 10_000], true);

  const { view, firsts, starts, ends } = segment;
  const { slotsAt } = plan;
  const count = Math.min(segment.count, slotsAt.length - 1);
  for (let element = 1; element <= count; element++) {
    const slots = slotsAt[element];
    const first = firsts[element];
    const components = Math.min(firsts[element + 1] - first, slots.length);
    for (let component = 0; component < components; component++) {
      const start = starts[first + component];
      const length = ends[first + component] - start;
      const slot = slots[component];
      if (length === 0 || slot === undefined) continue;
      if (length > slot.plainBytes) {
        writeValue(slot, segment.bytes, start, start + length, spool.buffer, base);
        continue;
      }
      // What the last word takes too many is blanked again, before the fields that lie there are written.
      const at = base + slot.offset;
      for (let done = 0; done < length; done += WORD_BYTES) {
        target.setInt32(at + done, view.getInt32(start + done, true), true);
        target.setInt32(at + done + 4, view.getInt32(start + done + 4, true), true);
      }
      target.setFloat64(at + length, BLANK_WORD, true);
    }
  }
  target.setUint8(base + plan.length, LF);
  spool.used = base + plan.length + 1;
}

function writeValue(slot: Slot, bytes: Buffer, start: number, end: number, target: Buffer, base: number): void {
  const { offset, length, picture } = slot.field;
  let at = base + offset;
  if (picture !== undefined) {
    encodeDecimal(picture, bytes, start, end, target, at);
    return;
  }
  if (slot.isWhole) for (let zeros = length - (end - start); zeros > 0; zeros--) target[at++] = ZERO;
  const stop = Math.min(end, start + length);
  for (let from = start; from < stop; from++) target[at++] = bytes[from];
}

// Segment to flat record.
import type { Spool } from '../core/spool.js';
import { encodeDecimal } from '../records/picture.js';
import { KEY_SEGMENT_ID, type RecordPlan, type Slot } from './record-plan.js';
import type { Segment } from './segment.js';

const ZERO = 0x30;
const LF = 0x0a;

export const NO_LOOP: Buffer = Buffer.from('      ');

/** Appends one record. The segment has passed its element checks, so every value has a slot; misfits.ts marks any that overflows. */
export function encodeRecord(
  spool: Spool,
  plan: RecordPlan,
  segment: Segment,
  loop: Buffer,
  occurrence: number,
  position: number,
): void {
  const base = spool.reserve(plan.length + 1);
  const target = spool.buffer;
  for (let at = 0; at < 6; at++) target[base + at] = loop[at];
  writeSequence(target, base + 6, occurrence);
  for (let at = 0; at < 4; at++) target[base + KEY_SEGMENT_ID + at] = plan.key[at];
  writeSequence(target, base + 14, position);

  const { bytes, firsts, starts, ends } = segment;
  const count = Math.min(segment.count, plan.slotsAt.length - 1);
  for (let element = 1; element <= count; element++) {
    const slots = plan.slotsAt[element];
    const first = firsts[element];
    const components = Math.min(firsts[element + 1] - first, slots.length);
    for (let component = 0; component < components; component++) {
      const start = starts[first + component];
      const end = ends[first + component];
      const slot = slots[component];
      if (start < end && slot !== undefined) writeValue(slot, bytes, start, end, target, base);
    }
  }
  target[base + plan.length] = LF;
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

/** Four digits, which wrap from 9999 to 0000. */
function writeSequence(target: Buffer, at: number, sequence: number): void {
  let rest = sequence;
  for (let place = at + 3; place >= at; place--) {
    const tens = (rest / 10) | 0;
    target[place] = ZERO + rest - tens * 10;
    rest = tens;
  }
}

// The shapes that several of Medicare's edits share.
import { oneOf, quote } from '../../core/text.js';
import { codeOf } from '../../x12/packed-code.js';
import type { Segment } from '../../x12/segment.js';
import { elementId } from '../../x12/shape.js';
import type { Edit } from '../edit.js';

export type Check = Edit['check'];
export type MedicareEdit = Omit<Edit, 'level'>;

/** An element must hold one of a few codes. */
export function onlyCodes(loop: string, id: string, element: number, codes: readonly string[], why: string): Check {
  const allowed = codes.map(codeOf);
  return (watch, fail) =>
    watch.segment(loop, id, (segment) => {
      if (allowed.includes(segment.packed(element))) return;
      const found = segment.has(element) ? quote(segment.text(element)) : 'missing';
      fail(segment, element, `${elementId(id, element)} is ${found}; it must be ${oneOf(codes)}, ${why}.`);
    });
}

export function forbidden(loop: string, id: string, message: string): Check {
  return (watch, fail) => watch.segment(loop, id, (segment) => fail(segment, 0, message));
}

/** A number to hold against a limit, never to add up. NaN, which is past no limit, if it is absent. */
export function magnitudeOf(segment: Segment, element: number): number {
  const value = segment.find(element);
  if (value < 0) return Number.NaN;
  const { bytes } = segment;
  let digits = 0;
  let scale = 0;
  let sign = 1;
  for (let at = segment.starts[value]; at < segment.ends[value]; at++) {
    if (bytes[at] === 0x2d) sign = -1;
    else if (bytes[at] === 0x2e) scale = 1;
    else {
      digits = digits * 10 + bytes[at] - 0x30;
      scale *= 10;
    }
  }
  return (sign * digits) / (scale || 1);
}

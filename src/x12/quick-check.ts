// Nearly every segment is good, and this is the short way to know it. For any other, elements.ts says what is wrong.
import { packCode } from './packed-code.js';
import type { Segment } from './segment.js';
import { CODE, hasCode, type Shape, TEXT } from './shape.js';
import { findProblem } from './values.js';

/** True only if `checkElements` would report nothing. False says nothing: the elements may be a new combination. */
export function passesQuickly(segment: Segment, shape: Shape): boolean {
  const { bytes, firsts, starts, ends, count } = segment;
  const { elements } = shape;
  if (segment.suspect || segment.remarks !== undefined || count >= elements.length) return false;
  let present = 0;
  for (let position = 1; position <= count; position++) {
    const first = firsts[position];
    const values = firsts[position + 1] - first;
    if (values === 1 && starts[first] === ends[first]) continue;
    const whole = elements[position];
    if (whole === undefined) return false;
    const { parts } = whole;
    if (parts === undefined ? values > 1 : values >= parts.elements.length) return false;
    let components = 0;
    for (let value = first; value < first + values; value++) {
      const start = starts[value];
      const length = ends[value] - start;
      if (length === 0) continue;
      const element = parts === undefined ? whole : parts.elements[value - first + 1];
      if (element === undefined || length > element.quickMax) return false;
      const { form } = element;
      if (form === TEXT) {
        if (length < element.min) return false;
      } else if (form === CODE) {
        if (!hasCode(element, packCode(bytes, start, start + length))) return false;
      } else if (findProblem(segment, element, value) !== undefined) {
        return false;
      }
      components |= 1 << (value - first);
    }
    // Separators alone do not make a composite present.
    if (parts !== undefined && (components === 0 || !isKnownGood(parts, components))) return false;
    present |= 1 << (position - 1);
  }
  return isKnownGood(shape, present);
}

function isKnownGood({ knownGood }: Shape, present: number): boolean {
  for (let at = 0; at < knownGood.length; at++) if (knownGood[at] === present) return true;
  return false;
}

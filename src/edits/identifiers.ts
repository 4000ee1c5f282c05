import type { Segment } from '../x12/segment.js';

const LETTERS = 'ACDEFGHJKMNPQRTUVWXY';
const DIGITS = '0123456789';
const EITHER = LETTERS + DIGITS;
const MBI_PLACES = [
  DIGITS.slice(1),
  LETTERS,
  EITHER,
  DIGITS,
  LETTERS,
  EITHER,
  DIGITS,
  LETTERS,
  LETTERS,
  DIGITS,
  DIGITS,
];
/** For each byte, a bit for each place of an MBI that it may stand in. */
const MBI_BITS = new Uint16Array(256);
for (const [place, allowed] of MBI_PLACES.entries())
  for (const char of allowed) MBI_BITS[char.charCodeAt(0)] |= 1 << place;
/** What the prefix 80840 adds to an NPI's Luhn sum. */
const NPI_PREFIX_SUM = 24;

/** A Medicare Beneficiary Identifier: eleven places, none of them S, L, O, I, B or Z. */
export function isMbi(text: string): boolean {
  const bytes = Buffer.from(text);
  return isMbiAt(bytes, 0, bytes.length);
}

export function isMbiAt(bytes: Uint8Array, start: number, end: number): boolean {
  if (end - start !== MBI_PLACES.length) return false;
  for (let at = start; at < end; at++) if ((MBI_BITS[bytes[at]] & (1 << (at - start))) === 0) return false;
  return true;
}

/** Ten digits, of which the last is the check digit. */
function isNpiAt(bytes: Uint8Array, start: number, end: number): boolean {
  if (end - start !== 10) return false;
  let sum = NPI_PREFIX_SUM;
  for (let at = 0; at < 10; at++) {
    const digit = bytes[start + at] - 0x30;
    if (digit < 0 || digit > 9) return false;
    const weighed = at % 2 === 0 ? digit * 2 : digit;
    sum += weighed > 9 ? weighed - 9 : weighed;
  }
  return sum % 10 === 0;
}

export function isNpi(text: string): boolean {
  const bytes = Buffer.from(text);
  return isNpiAt(bytes, 0, bytes.length);
}

export function hasNpi(segment: Segment, element: number): boolean {
  const value = segment.find(element);
  return value >= 0 && isNpiAt(segment.bytes, segment.starts[value], segment.ends[value]);
}

export function isNdc(text: string): boolean {
  return /^(?!0+$)\d{11}$/.test(text);
}

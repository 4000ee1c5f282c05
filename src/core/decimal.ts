// Numbers as X12 spells them, read straight from bytes.
const MINUS = 0x2d;
const POINT = 0x2e;
const ZERO = 0x30;

export function isDigit(byte: number): boolean {
  return byte >= ZERO && byte <= 0x39;
}

/** The value of a run of digits, or -1 if it is empty or holds anything else. */
export function readWhole(bytes: Uint8Array, start: number, end: number): number {
  if (start >= end) return -1;
  let value = 0;
  for (let at = start; at < end; at++) {
    if (!isDigit(bytes[at])) return -1;
    value = value * 10 + bytes[at] - ZERO;
  }
  return value;
}

/** Where a decimal's whole part ends (at its point, or at `end`), or -1 if it is not a decimal. */
export function findPoint(bytes: Uint8Array, start: number, end: number): number {
  const first = bytes[start] === MINUS ? start + 1 : start;
  if (first >= end) return -1;
  let point = end;
  for (let at = first; at < end; at++) {
    if (isDigit(bytes[at])) continue;
    if (bytes[at] !== POINT || point !== end || at === end - 1) return -1;
    point = at;
  }
  return point;
}

/** X12 counts a number's length without its sign and point. */
export function countDigits(bytes: Uint8Array, start: number, point: number, end: number): number {
  return end - start - (bytes[start] === MINUS ? 1 : 0) - (point < end ? 1 : 0);
}

/** Digits before the point, without leading zeros. */
export function wholeDigits(bytes: Uint8Array, start: number, point: number): number {
  let at = start;
  while (at < point && (bytes[at] === ZERO || bytes[at] === MINUS)) at++;
  return point - at;
}

/** Digits after the point, without trailing zeros. */
export function decimalDigits(bytes: Uint8Array, point: number, end: number): number {
  let at = end;
  while (at > point + 1 && bytes[at - 1] === ZERO) at--;
  return Math.max(at - point - 1, 0);
}

/** `-0` is not negative. */
export function isNegative(bytes: Uint8Array, start: number, point: number, end: number): boolean {
  return bytes[start] === MINUS && wholeDigits(bytes, start, point) + decimalDigits(bytes, point, end) > 0;
}

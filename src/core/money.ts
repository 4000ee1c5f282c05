import { countDigits, decimalDigits, findPoint } from './decimal.js';

export type Cents = bigint;

/** X12's longest amount. */
const MAX_DIGITS = 18;
/** Whole digits that still leave the cents an exact integer in a double, which is much the faster way. */
const SAFE_DIGITS = 13;

/** What an amount counts as in totals: nothing if it is unreadable, and extra decimals are cut. */
export function countCents(bytes: Buffer, start: number, end: number): Cents {
  const point = findPoint(bytes, start, end);
  return point < 0 || countDigits(bytes, start, point, end) > MAX_DIGITS ? 0n : toCents(bytes, start, point, end);
}

/** An amount's exact value, if it has one in cents. */
export function exactCents(bytes: Buffer, start: number, end: number): Cents | undefined {
  const point = findPoint(bytes, start, end);
  if (point < 0 || countDigits(bytes, start, point, end) > MAX_DIGITS) return undefined;
  return decimalDigits(bytes, point, end) > 2 ? undefined : toCents(bytes, start, point, end);
}

function toCents(bytes: Buffer, start: number, point: number, end: number): Cents {
  const negative = bytes[start] === 0x2d;
  const first = negative ? start + 1 : start;
  const fraction = (point + 1 < end ? (bytes[point + 1] & 15) * 10 : 0) + (point + 2 < end ? bytes[point + 2] & 15 : 0);
  let cents: Cents;
  if (point - first > SAFE_DIGITS) {
    cents = BigInt(bytes.toString('latin1', first, point)) * 100n + BigInt(fraction);
  } else {
    let whole = 0;
    for (let at = first; at < point; at++) whole = whole * 10 + (bytes[at] & 15);
    cents = BigInt(whole * 100 + fraction);
  }
  return negative ? -cents : cents;
}

/** With two decimals: `1250n` is `12.50`. */
export function formatCents(cents: Cents): string {
  const digits = (cents < 0n ? -cents : cents).toString().padStart(3, '0');
  return `${cents < 0n ? '-' : ''}${digits.slice(0, -2)}.${digits.slice(-2)}`;
}

/** The reverse of `formatCents`. */
export function parseCents(amount: string): Cents {
  return BigInt(amount.replace('.', ''));
}

/** As X12 spells it, without trailing zeros: `1250n` is `12.5`. */
export function spellCents(cents: Cents): string {
  const text = formatCents(cents);
  if (text.endsWith('00')) return text.slice(0, -3);
  return text.endsWith('0') ? text.slice(0, -1) : text;
}

/** A count of units and their charges. */
export class Tally {
  units = 0;
  cents: Cents = 0n;

  count(cents: Cents): void {
    this.units++;
    this.cents += cents;
  }

  add(other: { readonly units: number; readonly cents: Cents }): void {
    this.units += other.units;
    this.cents += other.cents;
  }
}

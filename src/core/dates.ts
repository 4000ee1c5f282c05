import { readWhole } from './decimal.js';
import { UsageError } from './errors.js';

const MONTH_DAYS = [0, 31, 28, 31, 30, 31, 30, 31, 31, 30, 31, 30, 31];

/** A real date in CCYYMMDD, or in YYMMDD of this century, as the number CCYYMMDD; otherwise -1. */
export function readDate(bytes: Uint8Array, start: number, end: number): number {
  const length = end - start;
  const digits = length === 8 || length === 6 ? readWhole(bytes, start, end) : -1;
  if (digits < 0) return -1;
  const date = length === 6 ? digits + 20_000_000 : digits;
  const year = (date / 10_000) | 0;
  const month = ((date / 100) | 0) % 100;
  const day = date % 100;
  if (year < 1800 || month < 1 || month > 12 || day < 1) return -1;
  const leap = month === 2 && year % 4 === 0 && (year % 100 !== 0 || year % 400 === 0);
  return day <= MONTH_DAYS[month] + (leap ? 1 : 0) ? date : -1;
}

/** HHMM, or HHMMSS with up to two decimals. */
export function isTime(bytes: Uint8Array, start: number, end: number): boolean {
  const length = end - start;
  if ((length !== 4 && (length < 6 || length > 8)) || readWhole(bytes, start, end) < 0) return false;
  if (readWhole(bytes, start, start + 2) > 23 || readWhole(bytes, start + 2, start + 4) > 59) return false;
  return length === 4 || readWhole(bytes, start + 4, start + 6) <= 59;
}

/** One moment, in the forms that records use. */
export interface Stamp {
  /** CCYYMMDD */
  readonly date: string;
  /** HHMMSS */
  readonly time: string;
  /** CCYYDDD */
  readonly julian: string;
  readonly zone: string;
}

export function stampOf(now: Date, zone = 'UTC'): Stamp {
  const utcYear = now.getUTCFullYear();
  if (!(utcYear >= 2000 && utcYear <= 2099)) throw new UsageError('the time must be in the years 2000 to 2099');
  // Intl is slow to start, so UTC goes without it.
  const digits = (zone === 'UTC' ? now.toISOString() : localTime(now, zone)).replace(/\D/g, '');
  const [year, month, day] = [digits.slice(0, 4), digits.slice(4, 6), digits.slice(6, 8)].map(Number);
  const dayOfYear = (Date.UTC(year, month - 1, day) - Date.UTC(year, 0, 0)) / 86_400_000;
  const julian = `${year}${String(dayOfYear).padStart(3, '0')}`;
  return { date: digits.slice(0, 8), time: digits.slice(8, 14), julian, zone };
}

function localTime(now: Date, timeZone: string): string {
  let format: Intl.DateTimeFormat;
  try {
    const two = '2-digit';
    const fields = { year: 'numeric', month: two, day: two, hour: two, minute: two, second: two } as const;
    format = new Intl.DateTimeFormat('en-US', { ...fields, timeZone, hourCycle: 'h23' });
  } catch {
    throw new UsageError(`"${timeZone}" is not a time zone; use a name such as America/New_York`);
  }
  const parts = Object.fromEntries(format.formatToParts(now).map(({ type, value }) => [type, value]));
  return `${parts.year}${parts.month}${parts.day}${parts.hour}${parts.minute}${parts.second}`;
}

/** Reads an ISO 8601 time. One without an offset is UTC, whatever the machine's zone. */
export function parseIsoTime(text: string): Date {
  const match = /^(\d{4}-\d\d-\d\d)(?:[T ](\d\d:\d\d(?::\d\d(?:\.\d+)?)?)(Z|[+-]\d\d:?\d\d)?)?$/i.exec(text);
  if (match && readDate(Buffer.from(match[1].replaceAll('-', '')), 0, 8) > 0) {
    const time = new Date(`${match[1]}T${match[2] ?? '00:00'}${match[3] ?? 'Z'}`);
    if (!Number.isNaN(time.getTime())) return time;
  }
  throw new UsageError(`"${text}" is not a time like 2026-01-15T10:30:00Z`);
}

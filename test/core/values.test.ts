import { expect, test } from 'vitest';
import { isTime, parseIsoTime, readDate, stampOf } from '../../src/core/dates.js';
import { countCents, exactCents, formatCents, spellCents } from '../../src/core/money.js';

const read = (reader, text) => reader(Buffer.from(`*${text}*`), 1, text.length + 1);

test.each([
  ['12', 1200n, 1200n],
  ['.5', 50n, 50n],
  ['-0', 0n, 0n],
  ['-.07', -7n, -7n],
  ['1.100', 110n, 110n],
  ['92.511', 9251n, undefined],
  ['-92.519', -9251n, undefined],
  ['9999999999999999.99', 999999999999999999n, 999999999999999999n],
  ...['', '-', '.', '5.', '+5', '1,000.00', '1e3', '1.2.3', ' 1', '9'.repeat(19)].map((text) => [text, 0n, undefined]),
])('the amount "%s"', (text, counted, exact) => {
  expect([read(countCents, text), read(exactCents, text)]).toEqual([counted, exact]);
});

test.each([
  [0n, '0.00', '0'],
  [-5n, '-0.05', '-0.05'],
  [1250n, '12.50', '12.5'],
  [10000n, '100.00', '100'],
])('%s cents are printed as %s and written as %s', (cents, printed, written) => {
  expect([formatCents(cents), spellCents(cents)]).toEqual([printed, written]);
});

test('a date is real or it is nothing', () => {
  expect(['20240229', '20000229', '261231'].map((text) => read(readDate, text))).toEqual([
    20240229, 20000229, 20261231,
  ]);
  for (const text of ['20250229', '19000229', '20250431', '20251301', '20250100', '00010101', '2025011', '2025-1-1']) {
    expect(read(readDate, text), text).toBe(-1);
  }
});

test('a time is HHMM, or HHMMSS with up to two decimals', () => {
  const times = ['0000', '2359', '235959', '23595999', '2400', '0060', '000060', '930', '09300', '9:30'];
  expect(times.filter((text) => read(isTime, text))).toEqual(times.slice(0, 4));
});

test('a stamp is in its zone, day of the year and all', () => {
  const now = new Date('2025-01-01T02:03:04Z');
  expect(stampOf(now)).toEqual({ date: '20250101', time: '020304', julian: '2025001', zone: 'UTC' });
  expect(stampOf(now, 'America/Chicago')).toMatchObject({ date: '20241231', time: '200304', julian: '2024366' });
  expect(() => stampOf(now, 'Nowhere')).toThrow('"Nowhere" is not a time zone');
});

test('an ISO time with no offset is UTC', () => {
  for (const text of ['2026-01-15T10:30', '2026-01-15 10:30:00', '2026-01-15T05:30:00-05:00']) {
    expect(parseIsoTime(text).toISOString()).toBe('2026-01-15T10:30:00.000Z');
  }
  for (const text of ['2026-02-30', '01/15/2026', '2026-01-15T25:00'])
    expect(() => parseIsoTime(text)).toThrow('is not a time');
});

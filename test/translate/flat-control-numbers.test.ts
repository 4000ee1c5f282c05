import { expect, test } from 'vitest';
import { claimControlNumber } from '../../src/balance/claim-numbers.js';
import { findOverflow } from '../../src/balance/ctr.js';
import { stampOf } from '../../src/core/dates.js';
import { convert, NOW, synthetic } from '../support/run.js';

const numbersIn = (flat) => flat.match(/(?<=\+CN)\d+/g);
const ranges = (flat) => flat.match(/^CTR.*/gm).map((ctr) => ctr.slice(248, 295));
const range = (from, to) => `${from.padEnd(23)}-${to.padEnd(23)}`;

test.each([
  ['FISS', '837I', '12301', ['22601500000001000000000', '22601500000002000000000']],
  ['MCS', '837P', '12302', ['1126015000001', '1126015000002']],
  ['VMS', '837P', '16013', ['26015000000001', '26015000000002']],
])('%s numbers its claims in its own form', async (_, kind, receiver, numbers) => {
  const { files } = await convert(synthetic(kind, { claims: 2, receiver }));
  expect(numbersIn(files.flat)).toEqual(numbers);
  expect(ranges(files.flat)).toEqual([range(...numbers)]);
  expect(files['277ca'].match(/(?<=REF\*1K\*)\d+/g)).toEqual(numbers);
});

test('the count runs on through the blocks of a file', async () => {
  const { files } = await convert(synthetic('837P', { claims: 2 }) + synthetic('837P', { claims: 1, seed: 2 }));
  expect(ranges(files.flat)).toEqual([
    range('1126015000001', '1126015000002'),
    range('1126015000003', '1126015000003'),
  ]);
});

test("MCS's numbers do not repeat after a million", () => {
  const numbers = [999_999, 1_000_000, 1_000_001].map((count) => claimControlNumber('MCS', stampOf(NOW), count));
  expect(numbers).toEqual(['1126015999999', '1226015000000', '1226015000001']);
});

test.each([
  [undefined, '2026001023000', '20260101', '1126001000001'],
  ['America/New_York', '2025365213000', '20251231', '1125365000001'],
  ['Asia/Kolkata', '2026001080000', '20260101', '1126001000001'],
])('the zone %s sets the cycle date, the receipt date and the numbers', async (timeZone, cycle, date, number) => {
  const { files } = await convert(synthetic('837P', { claims: 1 }), { now: new Date('2026-01-01T02:30Z'), timeZone });
  expect(files.flat.slice(113, 126)).toBe(cycle);
  expect(files.flat).toContain(`+RCD8 ${date}`);
  expect(numbersIn(files.flat)).toEqual([number]);
});

test('a total too large for its CTR field is found', () => {
  const most = { records: 99_999_999_999, units: 999_999_999, cents: 9_999_999_999_999n, sets: 99_999 };
  expect(findOverflow(most)).toBeUndefined();
  expect(findOverflow({ ...most, cents: most.cents + 1n }).sent).toBe('CTR22');
  expect(findOverflow({ ...most, sets: 100_000 }).sent).toBe('CTR24');
});

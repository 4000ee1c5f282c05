import { expect, test } from 'vitest';
import { convert } from '../support/run.js';
import * as x12 from '../support/x12.js';
import { editsOf, file, insertAfter, ONE_CLAIM } from '../support/x12.js';

const withNote = (note) => file(insertAfter(ONE_CLAIM, 'CLM', note));

async function* endless(start, filler) {
  yield start;
  for (;;) yield filler.repeat(10_000);
}

test.each([
  ['a segment', file(ONE_CLAIM).slice(0, 300), 'X', 'X12.segment.limit', /16,384 bytes/],
  ['elements', file(ONE_CLAIM).slice(0, 300), '*', 'X12.segment.limit', /1,000 elements and components/],
  ['text with no ISA', '', 'text ', 'X12.ISA.missing', /65,536 bytes/],
])('stops reading at the limit for %s', async (_, start, filler, edit, limit) => {
  const { status, findings } = await convert(endless(start, filler));
  expect([status, findings]).toMatchObject(['rejected', [{ edit, message: expect.stringMatching(limit) }]]);
});

test('a segment of 16,384 bytes is read, and one of more rejects its interchange', async () => {
  expect(editsOf(await convert(withNote('NTE*ADD*'.padEnd(16_383, 'X'))))).toEqual(['X222.2300.NTE02.too-long']);
  const result = await convert(file(ONE_CLAIM) + withNote('NTE*ADD*'.padEnd(16_384, 'X')));
  expect([editsOf(result), result.accepted.units]).toEqual([['X12.segment.limit'], 1]);
  expect(x12.segmentsOf(result.files.ta1, 'TA1')).toEqual(['TA1*000000007*260115*0930*R*024']);
});

test('a claim of more than 50,000 segments is rejected alone', async () => {
  const forms = Array(25_000).fill(['LQ*UT*1', 'FRM*1*Y']).flat();
  const result = await convert(file([...ONE_CLAIM, ...forms, ...x12.claim('B')]));
  expect(result.findings).toMatchObject([{ claim: 'A', message: expect.stringMatching(/50,000 segments/) }]);
  expect(x12.claimsIn(result.files.flat)).toEqual(['B']);
});

test('every finding is counted, and the first 1,000 are listed', async () => {
  const { findingCount, findings, files } = await convert(file([...ONE_CLAIM, ...Array(1200).fill('ZZZ*1')]));
  expect([findingCount, findings.length]).toEqual([1200, 1000]);
  expect(files.trn).toContain('200 more are not listed here.');
});

test('a flood of faults in claims does not hide the one that rejects their set', async () => {
  const flooded = file([...ONE_CLAIM, ...Array(1200).fill('ZZZ*1')]);
  const result = await convert(x12.withElement(flooded, 'SE', 1, '2'));
  expect(editsOf(result).slice(998)).toEqual(['X222.2400.segment.unknown', 'X222.SE01.count']);
});

test('charges that CTR22 cannot hold reject the interchange, though another kind follows', async () => {
  const claim = [
    'CLM*A*99999999***13:A:1**A*Y*Y',
    'DTP*434*RD8*20251110-20251110',
    'CL1*3*1*01',
    'HI*ABK:I10',
    'LX*1',
    'SV2*0450**99999999*UN*1',
  ];
  const body = [...ONE_CLAIM.slice(0, -5), ...Array(100).fill(claim).flat()];
  const sets = Array.from({ length: 11 }, (_, at) => x12.set(body, `${1000 + at}`));
  const inquiries = x12.group([x12.set(x12.INQUIRY, '0001', '276')], 2, '276');
  const result = await convert(x12.interchange([x12.group(sets), inquiries]).replaceAll('X222A1', 'X223A2'));
  expect(result.findings).toMatchObject([{ message: expect.stringMatching(/109999998900.00 dollars.*CTR22/) }]);
  expect([result.status, Object.keys(result.files).sort()]).toEqual(['rejected', ['ta1', 'trn']]);
});

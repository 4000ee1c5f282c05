import { expect, test } from 'vitest';
import { balance } from '../../src/index.js';
import { edits } from '../support/flat.js';
import {
  answersOf,
  batch,
  CLAIM,
  change,
  convertBatch,
  NPI,
  transmission,
  wire,
  wireRecords,
} from '../support/ncpdp.js';

const BAD_CLAIM = change(CLAIM, 'MTY', 'MTQ');
const run = (text) => convertBatch(wire(text));
const broken = (from, to) => change(batch(), from, to);

test('the response captures or rejects each claim', async () => {
  const { files, rejected } = await run(
    batch([transmission([CLAIM, BAD_CLAIM], 'A'), transmission([CLAIM, CLAIM], 'B')]),
  );
  const header = (reference) => `<G1${reference.padEnd(10)}D0B12A01${NPI.padEnd(15)}20251205`;
  const claim = (status) => `#~|AM21|${status}~|AM22|EM1|D2501`;
  const expected = [
    `<00R${'16013'.padEnd(24)}0000042202601151030P12${'SENDER'.padEnd(24)}>`,
    header('A'),
    claim('ANR|FA1|FB85|UF1|UH01|FQANOTHER CLAIM SENT WITH IT WAS REJECTED'),
    claim('ANR|FA1|FBMT|UF1|UH01|FQNCPDP.391-MT.code'),
    `>${header('B')}${claim('ANC|F326015000000001').repeat(2)}>`,
    `<9900000420000000004${' '.repeat(35)}>`,
  ];
  expect(files.response).toBe(wire(expected.join('')));
  expect(rejected).toEqual({ units: 2, amount: '111.40' });
  expect(files.trn).toMatch(/Content +NCPDP\n.*1 of 1 processed\n.*PARTLY ACCEPTED/);
});

test("a fault outside the claims rejects the response's header, and each claim with its code", async () => {
  const { files } = await run(change(batch([transmission([CLAIM, CLAIM])]), 'C52', 'C59'));
  expect(wireRecords(files.response)[1]).toMatch(/^G1REF1 {6}D0B12R/);
  expect(answersOf(files.response).map(({ codes }) => codes)).toEqual([['10'], ['10']]);
});

test('the fifth reject code says that there are more', async () => {
  const { files } = await run(broken(/AM07[^~]*/, 'AM07'));
  expect(answersOf(files.response)[0].codes).toEqual(['EM', '16', 'E1', '21', 'MZ']);
});

test('a fifth claim rejects its transmission', async () => {
  const result = await run(change(batch([transmission(Array(5).fill(CLAIM))]), '   501', '   401'));
  expect([edits(result), result.rejected.units]).toEqual([['NCPDP.109-A9.count'], 5]);
});

test.each([
  ['880-K6.code', 'BK 880-K6 IS INVALID (CODE)', broken('<00T', '<00X')],
  ['880-K1.required', 'BH 880-K1 IS MISSING', broken('SENDER', '      ')],
  ['880-K2.date', 'R8 880-K2 IS INVALID (DATE)', broken('20260115', '20260230')],
  ['880-K3.time', 'R8 880-K3 IS INVALID (TIME)', broken('0930P', '2500P')],
  ['702.code', 'BF 702 IS INVALID (CODE)', broken('P12', 'X12')],
  ['102-A2.code', 'R8 102-A2 IS INVALID (CODE)', broken('P12', 'P10')],
  ['806-5C.match', 'BATCH NUMBERS DIFFER', broken('<990000042', '<990000043')],
  ['751.count', 'RECORD COUNT IS WRONG', broken('0000000003', '0000000001')],
  ['trailer.missing', 'BATCH TRAILER IS MISSING', broken(/<99.*/, '')],
  ['701.code', 'UNKNOWN RECORD', broken('<G1', '<G2')],
  ['batch.missing', 'DATA OUTSIDE ANY RECORD', broken('<G1', 'G1')],
])('%s fails the batch whole, and no other', async (edit, reason, bad) => {
  const result = await run(bad + batch([transmission([CLAIM], 'GOOD')], '0000050'));
  const total = { units: 1, amount: '55.70' };
  expect([edits(result), result.accepted, result.rejected]).toEqual([[`NCPDP.${edit}`], total, total]);
  const [header, trailer] = wireRecords(result.files.response);
  expect([header.slice(0, 3), trailer]).toEqual(['00E', `9900000420000000002${reason.padEnd(35)}`]);
  expect(answersOf(result.files.response)).toMatchObject([{ reference: 'GOOD', number: '26015000000001' }]);
});

test('an empty batch fails', async () => {
  const { status, files } = await run(batch([]));
  expect([status, files.response]).toEqual(['rejected', expect.stringContaining('BATCH HAS NO TRANSMISSION')]);
});

test('each batch with something accepted is a block, and the control numbers run on', async () => {
  const batches = [
    batch(),
    batch([transmission([BAD_CLAIM])], '0000043'),
    batch([transmission([CLAIM, CLAIM])], '0000044'),
  ];
  const { files } = await run(batches.join('\n'));
  const { blocks } = await balance(Buffer.from(files.flat));
  expect(blocks.map(({ type, sent }) => [type, sent])).toEqual([
    ['NCPDP', { records: 8, units: 1, amount: '55.70', sets: 0 }],
    ['NCPDP', { records: 11, units: 2, amount: '111.40', sets: 0 }],
  ]);
  expect(answersOf(files.response).map(({ number }) => number?.at(-1))).toEqual(['1', undefined, '2', '2']);
});

test.each([
  ['in a record', transmission()],
  ['bare', transmission().slice(13, -1)],
])('a transmission without a batch, %s, is refused by name and counted', async (_, text) => {
  const { findings, rejected, files } = await run(text);
  expect(findings).toMatchObject([
    { edit: 'NCPDP.batch.missing', message: expect.stringContaining('without a batch') },
  ]);
  expect([rejected, Object.keys(files)]).toEqual([{ units: 1, amount: '55.70' }, ['trn']]);
});

test('a response is refused, and not answered', async () => {
  const { findings, files } = await convertBatch((await run(batch())).files.response);
  expect([findings[0].message, Object.keys(files)]).toEqual([expect.stringContaining('response batch'), ['trn']]);
});

test.each([
  ['a record', `<G1${'A'.repeat(131_071)}>`],
  ['text between records', 'A'.repeat(65_537)],
])('%s past its limit stops the reading, and the batches before it stand', async (_, flood) => {
  const result = await run(batch() + broken('<99', `${flood}<99`) + batch());
  expect([edits(result), result.received.units, result.accepted.units]).toEqual([['NCPDP.record.limit'], 2, 1]);
});

test('a flood of findings does not hide why the batch failed', async () => {
  const result = await run(change(batch(Array(1100).fill(transmission([BAD_CLAIM]))), '<990000042', '<990000043'));
  expect([result.findingCount, edits(result).at(-1)]).toEqual([1101, 'NCPDP.806-5C.match']);
});

import { expect, test } from 'vitest';
import { convertSoundly } from '../support/invariants.js';
import { convert, synthetic } from '../support/run.js';
import * as x12 from '../support/x12.js';
import { editsOf, FAMILY, file, group, INQUIRY, interchange, ONE_CLAIM, recordsOf, set } from '../support/x12.js';

const squeezed = (records) => records.map((record) => record.trim().replace(/ +/g, ' '));

function controlsOf(flat) {
  return recordsOf(flat, 'CTR').map((ctr) => ({
    kind: ctr.slice(4, 11),
    records: Number(ctr.slice(156, 167)),
    units: Number(ctr.slice(169, 178)),
    cents: Number(ctr.slice(180, 193)),
    sets: Number(ctr.slice(195, 200)),
    numbers: ctr.slice(248, 295).replaceAll(' ', ''),
  }));
}

test('the trailers and the CTR state what the flat file holds', async () => {
  const unbalanced = x12.replace(ONE_CLAIM, 'CLM', 'CLM*A*1***11:B:1*Y*A*Y*Y');
  const partly = [...unbalanced, ...x12.claim('B', 2.5)];
  const text = interchange([group([set(unbalanced)]), group([set(unbalanced), set(partly, '0002')], 2)]);
  const { flat } = (await convertSoundly(text)).files;
  expect(squeezed(recordsOf(flat).slice(-3))).toEqual([
    '0000SE 002800000000230002',
    '0000GE 0000000001000000002',
    '0000IEA 000000001000000007',
  ]);
  expect(controlsOf(flat)).toEqual([
    { kind: '837  IP', records: 29, units: 1, cents: 250, sets: 1, numbers: '1126015000001-1126015000001' },
  ]);
  expect(recordsOf(flat)).toHaveLength(30);
});

test('+RC follows GS and +CN is the last REF of loop 2300, each with the sequences of the record before', async () => {
  const { flat } = (await convert(file(x12.insertAfter(ONE_CLAIM, 'CLM', 'REF*EA*MR1')))).files;
  const records = squeezed(recordsOf(flat));
  expect(records[3]).toBe('0000DTP 0000+RCD8 20260115');
  expect(records.slice(22, 24)).toEqual(['2300 0001REF 0019EA MR1', '2300 0001REF 0019+CN1126015000001']);
  expect(records[24]).toMatch(/^2300 0001HI 0020/);
});

test('a rejected claim uses no control number, and keeps its place in the sequences', async () => {
  const { files } = await convertSoundly(file(FAMILY).replace('CLM*A*1', 'CLM*A*9'));
  expect(x12.fatesOf(files['277ca']).map(({ number }) => number?.slice(-1))).toEqual([undefined, ...'123456']);
  expect(recordsOf(files.flat, 'CLM')[0].slice(0, 19)).toBe('2300  0002CLM 0023B');
});

test.each([
  ['837P', '12302', '1126015000001'],
  ['837P', '16013', '26015000000001'],
  ['837I', '12301', '22601500000001000000000'],
])('an %s for %s is numbered in the form of its claims system', async (kind, receiver, number) => {
  const { files } = await convert(synthetic(kind, { claims: 1, receiver }));
  expect(x12.fatesOf(files['277ca'])).toMatchObject([{ number }]);
});

test('CLM01 is cut to 20 bytes with a warning, and acknowledged whole', async () => {
  const id = 'ABCDEFGHIJKLMNOPQRSTUVWXYZ';
  const result = await convertSoundly(file(ONE_CLAIM).replace('CLM*A', `CLM*${id}`));
  expect([result.status, editsOf(result), x12.errorsIn999(result)]).toEqual(['accepted', ['X222.2300.CLM01.cut'], []]);
  expect(x12.claimsIn(result.files.flat)).toEqual([id.slice(0, 20)]);
  expect(x12.fatesOf(result.files['277ca'])).toMatchObject([{ id }]);
});

test('a CLM01 of which only blanks would be left is an error', async () => {
  const result = await convertSoundly(file(ONE_CLAIM).replace('CLM*A', `CLM*${' '.repeat(20)}A`));
  expect(editsOf(result)).toEqual(['X222.2300.CLM01.too-long']);
});

test('a block starts with each interchange and each change of kind', async () => {
  const groups = [group([set(ONE_CLAIM)]), group([set(ONE_CLAIM)], 2), group([set(INQUIRY, '0001', '276')], 3, '276')];
  const { files } = await convertSoundly(interchange(groups) + file(FAMILY));
  expect(controlsOf(files.flat)).toMatchObject([
    { kind: '837  IP', units: 2, cents: 20000, sets: 2, numbers: '1126015000001-1126015000002' },
    { kind: '276  I ', units: 1, cents: 0, sets: 1, numbers: '' },
    { kind: '837  IP', units: 7, cents: 12700, sets: 1, numbers: '1126015000003-1126015000009' },
  ]);
  expect(x12.segmentsOf(files['999'], 'IEA').map((iea) => iea[4])).toEqual(['3', '1']);
});

test('a rejected group of another kind does not split the block', async () => {
  const [first, last] = [group([set(ONE_CLAIM)]), group([set(FAMILY)], 3)];
  const { back } = await convertSoundly(
    interchange([first, group([set(INQUIRY.slice(1), '0001', '276')], 2, '276'), last]),
  );
  expect(back).toBe(interchange([first, last]));
});

test('another addenda level is read as the adopted one, except by Medicare', async () => {
  const text = file(ONE_CLAIM).replaceAll('X222A1', 'X222');
  const lenient = await convertSoundly(text);
  expect([lenient.status, editsOf(lenient)]).toEqual(['accepted', ['X12.GS08.addenda']]);
  expect(x12.verdictsIn999(await convert(text, { edits: 'medicare' }))).toEqual(['AK9*R*1*1*0*2']);
});

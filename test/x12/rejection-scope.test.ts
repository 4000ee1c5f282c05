import { expect, test } from 'vitest';
import { convertSoundly } from '../support/invariants.js';
import * as x12 from '../support/x12.js';
import {
  claimsIn,
  editsOf,
  FAMILY,
  file,
  group,
  interchange,
  ONE_CLAIM,
  recordsOf,
  replace,
  segmentsOf,
  set,
  verdictsIn999,
} from '../support/x12.js';

const levelsIn = (flat) => recordsOf(flat, 'HL').map((record) => record.slice(18).trim().split(/ +/).join('*'));
const unbalance = (text, ids) => text.replace(new RegExp(`(CLM\\*[${ids}]\\*\\d+)`, 'g'), '$1.01');
const badHeader = replace(FAMILY, 'BHT', 'BHT*0019*00*BATCH1*20260115*0930*XX');

test.each([
  ['a claim', 'CLM*B', 'CLM*B*2***11:B:1*Q*A*Y*Y', 'ACDEFG', '2.00'],
  ['a patient', 'NM1*QC*1*CEDAR', 'NM1*QC*2*CEDAR', 'ABCEFG', '8.00'],
  ['a subscriber and their patients', 'NM1*IL*1*BIRCH', 'NM1*IL*3*BIRCH', 'ABFG', '28.00'],
  ['a billing provider', 'NM1*85*2*NORTH', 'NM1*85*3*NORTH', 'FG', '31.00'],
])('a fault rejects only %s', async (_, start, changed, kept, amount) => {
  const result = await convertSoundly(file(replace(FAMILY, start, changed)));
  expect(result).toMatchObject({ status: 'partial', findingCount: 1, rejected: { units: 7 - kept.length, amount } });
  expect(claimsIn(result.files.flat).join('')).toBe(kept);
  expect(
    x12
      .fatesOf(result.files['277ca'])
      .map(({ id }) => id)
      .join(''),
  ).toBe('ABCDEFG');
  expect(verdictsIn999(result)).toEqual(['IK5*E*5', 'AK9*E*1*1*1']);
});

test('a fault before the first level rejects the set, which gets no 277CA', async () => {
  const result = await convertSoundly(interchange([group([set(badHeader), set(ONE_CLAIM, '0002')])]));
  expect(verdictsIn999(result)).toEqual(['IK5*R*5', 'IK5*A', 'AK9*P*2*2*1']);
  expect([result.rejected, result.accepted]).toEqual([
    { units: 7, amount: '127.00' },
    { units: 1, amount: '100.00' },
  ]);
  expect(x12.fatesOf(result.files['277ca'])).toHaveLength(1);
});

test('a rejected set leaves the set before it as it was', async () => {
  const good = [
    ...x12.HEADER,
    ...x12.provider(1),
    ...x12.subscriber(2, 1, 'ASH', 1),
    ...x12.patient(3, 2, 'ELM'),
    ...x12.claim('A'),
  ];
  const { back } = await convertSoundly(interchange([group([set(good), set(badHeader, '0002')])]));
  expect(back).toBe(file(good));
});

test('a fault in a GE rejects its group alone', async () => {
  const text = interchange([group([set(FAMILY)]), group([set(ONE_CLAIM)], 2)]).replace('GE*1*1', 'GE*2*1');
  const result = await convertSoundly(text);
  expect(verdictsIn999(result)).toEqual(['AK9*R*2*1*0*5', 'IK5*A', 'AK9*A*1*1*1']);
  expect(result.back).toBe(interchange([group([set(ONE_CLAIM)], 2)]));
});

test('a fault in an IEA rejects its interchange alone', async () => {
  const result = await convertSoundly(file(FAMILY).replace('IEA*1', 'IEA*2') + file(ONE_CLAIM));
  expect(segmentsOf(result.files.ta1, 'TA1')).toEqual(['TA1*000000007*260115*0930*R*021']);
  expect(verdictsIn999(result)).toEqual(['IK5*A', 'AK9*A*1*1*1']);
  expect(result.back).toBe(file(ONE_CLAIM));
  expect(result.files.trn).toContain('Envelopes   1 of 2 processed');
});

test('a level left empty goes, and the others keep their numbers', async () => {
  const { files, back } = await convertSoundly(unbalance(file(FAMILY), 'ABCDFG'));
  expect(levelsIn(files.flat)).toEqual(['1*201', '3*1*221', '5*3*230']);
  expect(segmentsOf(back, 'HL')).toEqual(['HL*1**20*1', 'HL*2*1*22*1', 'HL*3*2*23*0']);
});

test('HL04 becomes 0 where every patient has gone', async () => {
  const { files } = await convertSoundly(unbalance(file(FAMILY), 'ABDEFG'));
  expect(levelsIn(files.flat)).toEqual(['1*201', '3*1*220']);
});

test('a subscriber with nothing under it is a fault that rejects no claim', async () => {
  const result = await convertSoundly(file([...ONE_CLAIM, ...x12.subscriber(3, 1, 'BIRCH')]));
  expect([editsOf(result), result.back]).toEqual([['X222.2000B.CLM.missing'], file(ONE_CLAIM)]);
});

test('where every claim is rejected there is a 277CA and no flat file', async () => {
  const result = await convertSoundly(unbalance(file(ONE_CLAIM), 'A'));
  expect([result.status, Object.keys(result.files).sort()]).toEqual(['rejected', ['277ca', '999', 'trn']]);
  expect(verdictsIn999(result)).toEqual(['IK5*A', 'AK9*A*1*1*1']);
});

test("rejectScope 'set' rejects the set for an error in the 999, but not for one in the 277CA alone", async () => {
  const strict = await convertSoundly(file(replace(FAMILY, 'HI')), { rejectScope: 'set' });
  expect([strict.status, verdictsIn999(strict), strict.files['277ca']]).toEqual([
    'rejected',
    ['IK5*R*5', 'AK9*R*1*1*0'],
    undefined,
  ]);
  const unbalanced = await convertSoundly(unbalance(file(FAMILY), 'A'), { rejectScope: 'set' });
  expect(claimsIn(unbalanced.files.flat).join('')).toBe('BCDEFG');
});

test('in a 276, which has no 277CA, an error rejects the set', async () => {
  const result = await convertSoundly(file([...x12.INQUIRY, 'TRN*1*TRACE2', 'DTP*472*D8*20251131'], '276'));
  expect(result).toMatchObject({ status: 'rejected', rejected: { units: 2, amount: '0.00' } });
  expect(x12.errorsIn999(result)).toEqual(['IK3*DTP*15*2200*8', 'CTX*TRN02:TRACE2', 'IK4*3*1251*8*20251131']);
});

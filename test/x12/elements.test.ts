import { expect, test } from 'vitest';
import { keepsNote } from '../../src/x12/elements.js';
import { convertSoundly } from '../support/invariants.js';
import { convert } from '../support/run.js';
import {
  claim,
  editsOf,
  errorsIn999,
  file,
  insertAfter,
  ONE_CLAIM,
  OTHER_PAYER,
  recordsOf,
  replace,
  segmentsOf,
} from '../support/x12.js';

const changed = (segment) => replace(ONE_CLAIM, segment.slice(0, 3), segment);
const added = (segment) => insertAfter(ONE_CLAIM, 'CLM', segment);
const charging = (amount) => [...ONE_CLAIM.slice(0, -5), ...claim('A', amount)];
const LONG = 'X'.repeat(51);

test.each([
  ['2300.CLM06.required', changed('CLM*A*100***11:B:1**A*Y*Y'), 'IK4*6*1073*1'],
  ['2300.CLM05-3.required', changed('CLM*A*100***11:B*Y*A*Y*Y'), 'IK4*5:3*1325*1'],
  ['2300.PWK06.paired', added('PWK*OZ*BM***AC'), 'IK4*6*67*2'],
  ['2400.DTP04.too-many', changed('DTP*472*D8*20251110*X'), 'IK4*4**3*X'],
  ['2400.SV101-3.too-short', changed('SV1*HC:99213:2*100*UN*1***1'), 'IK4*1:3*1339*4*2'],
  ['2300.REF02.too-long', added(`REF*EA*${LONG}`), `IK4*2*127*5*${LONG}`],
  ['2300.REF02.character', added('REF*EA*A\x07B'), 'IK4*2*127*6'],
  ['2300.REF02.character', added('REF*EA*\xE6\x9D\x8E'), 'IK4*2*127*6'],
  ['2400.LX01.number', changed('LX*A'), 'IK4*1*554*6*A'],
  ['2400.SV102.number', changed('SV1*HC:99213*1,000.00*UN*1***1'), 'IK4*2*782*6*1,000.00'],
  ['2400.SV102.number', changed('SV1*HC:99213*1e3*UN*1***1'), 'IK4*2*782*6*1e3'],
  ['2300.CLM05-2.code', changed('CLM*A*100***11:Q:1*Y*A*Y*Y'), 'IK4*5:2*1332*7*Q'],
  ['2400.DTP03.date', changed('DTP*472*D8*20250229'), 'IK4*3*1251*8*20250229'],
  ['2400.DTP03.date', changed('DTP*472*RD8*20250228'), 'IK4*3*1251*8*20250228'],
  ['2300.REF02.delimiter', added('REF*EA*A^B'), 'IK4*2*127*12'],
  ['2300.REF02.components', added('REF*EA*A:B'), 'IK4*2*127*13'],
  ['2300.CLM05.components', changed('CLM*A*100***11:B:1:X*Y*A*Y*Y'), 'IK4*5**13'],
  ['2300.CLM03.not-used', changed('CLM*A*100*MB**11:B:1*Y*A*Y*Y'), 'IK4*3**I10*MB'],
  ['2400.SV104.decimals', changed('SV1*HC:99213*100*UN*1.0001***1'), 'IK4*4*380*I12*1.0001'],
  ['2300.CLM02.too-large', charging('100000'), 'IK4*2*782*I12*100000'],
])('%s', async (edit, body, ik4) => {
  const result = await convertSoundly(file(body));
  const [{ segment, position, loop }] = result.findings;
  expect(editsOf(result)).toEqual([`X222.${edit}`]);
  expect(body[position - 2].split('*')[0]).toBe(segment);
  expect(errorsIn999(result)).toEqual([`IK3*${segment}*${position}*${loop}*8`, 'CTX*CLM01:A', ik4]);
});

test.each([
  ['X222.BHT04.date', 'BHT*0019*00*BATCH1*260115*0930*CH', 'IK4*4*373*8*260115'],
  ['X222.BHT05.time', 'BHT*0019*00*BATCH1*20260115*2460*CH', 'IK4*5*337*9*2460'],
])('%s is outside any claim', async (edit, bht, ik4) => {
  const result = await convertSoundly(file(changed(bht)));
  expect([editsOf(result), errorsIn999(result)]).toEqual([[edit], ['IK3*BHT*2**8', ik4]]);
});

test('the faults of one segment share its IK3', async () => {
  const result = await convert(file(changed('CLM*A*100***11:B:1*Q*Q*Y*Y')));
  expect(errorsIn999(result)).toEqual(['IK3*CLM*18*2300*8', 'CTX*CLM01:A', 'IK4*6*1073*7*Q', 'IK4*7*1359*7*Q']);
});

test.each([
  ['2010BA.N407.excluded', replace(ONE_CLAIM, 'N4*BRAY', 'N4*BRAYFORD*MD*212027914*CA***ON'), 'IK4*7*1715*10*ON'],
  ['2010BA.N404.paired', replace(ONE_CLAIM, 'N4*BRAY', 'N4*BRAYFORD******ON'), 'IK4*4*26*2'],
  [
    '2320.CAS06.paired',
    insertAfter(ONE_CLAIM, 'HI', ...insertAfter(OTHER_PAYER, 'SBR', 'CAS*CO*45*1**2')),
    'IK4*6*782*2',
  ],
  ['2440.FRM02.paired', [...ONE_CLAIM, 'LQ*UT*1', 'FRM*1'], 'IK4*2*1073*2'],
])('the syntax note behind %s', async (edit, body, ik4) => {
  const result = await convert(file(body));
  expect([editsOf(result), errorsIn999(result).at(-1)]).toEqual([[`X222.${edit}`], ik4]);
});

test.each([
  ['P', ['000', '111']],
  ['R', ['001', '010', '011', '100', '101', '110', '111']],
  ['E', ['000', '001', '010', '100']],
  ['C', ['000', '001', '010', '011', '111']],
  ['L', ['000', '001', '010', '011', '101', '110', '111']],
])('a %s note allows these elements', (kind, allowed) => {
  const kept = [0, 1, 2, 3, 4, 5, 6, 7].filter((present) => keepsNote({ kind, first: 0b100, mask: 0b111 }, present));
  expect(kept.map((present) => present.toString(2).padStart(3, '0'))).toEqual(allowed);
});

test.each([
  ['.5', '0.50', '000005{'],
  ['0.50', '0.50', '000005{'],
  ['-0', '0.00', '000000{'],
  ['0012.3400', '12.34', '000123D'],
  ['99999.99', '99999.99', '999999I'],
])('%s is a number', async (text, amount, picture) => {
  const { accepted, files } = await convertSoundly(file(charging(text)));
  expect(accepted).toEqual({ units: 1, amount });
  expect(recordsOf(files.flat, 'CLM')[0].slice(38, 45)).toBe(picture);
});

test('empty trailing elements and components are dropped', async () => {
  const { back } = await convertSoundly(file(changed('HI*ABK:I10::**')));
  expect(segmentsOf(back, 'HI')).toEqual(['HI*ABK:I10']);
});

test('a finding has the cause, the place and a mark under the element', async () => {
  const { files } = await convert(file(changed('CLM*A*100***11:Q:1*Y*A*Y*Y')));
  expect(files.trn).toContain(
    [
      'error[X222.2300.CLM05-2.code]: CLM05-2 (Facility Code Qualifier) is "Q"; here it must be B.',
      '  --> stdin:1, segment 18, loop 2300, claim A',
      '   | CLM*A*100***11:Q:1*Y*A*Y*Y~',
      '   |                ^',
    ].join('\n'),
  );
});

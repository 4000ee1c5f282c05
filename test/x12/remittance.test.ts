import { expect, test } from 'vitest';
import { convertSoundly } from '../support/invariants.js';
import { editsOf, file, replace } from '../support/x12.js';

const PAYMENT = [
  'BPR*I*35*C*CHK************20260115',
  'TRN*1*CHECK1*1529999999',
  'N1*PR*EXAMPLE PAYER',
  'N3*1 EXAMPLE PLAZA',
  'N4*ASHMERE*MD*212011001',
  'PER*BL*HELP DESK*TE*4105550101',
  'N1*PE*CLINIC*XX*1681320952',
  'LX*1',
  'CLP*A*1*100*70**MB*ICN1',
  'CAS*OA*23*9',
  'NM1*QC*1*ASH*ANN',
  'SVC*HC:99213*100*79',
  'CAS*CO*1*1**2*2**3*3**4*4**5*5**6*6',
  'CLP*B*22*-50*-30**MB*ICN2',
  'CAS*CO*45*-20',
  'NM1*QC*1*ASH*ANN',
  'PLB*1681320952*20251231*WO:1*7*L6*-2',
];

test('a payment balances with a reversal, six adjustments on a line, and PLB with its sign reversed', async () => {
  const text = file(PAYMENT, '835');
  expect(await convertSoundly(text)).toMatchObject({
    findings: [],
    accepted: { units: 2, amount: '0.00' },
    back: text,
  });
});

test.each([
  ['2110.SVC03', 'SVC', 'SVC*HC:99213*100*79.01', /79\.01, but .* 100\.00 less .* 21\.00 is 79\.00/],
  ['2100.CLP04', 'CAS*OA', 'CAS*OA*23*8', /70\.00, but .* 100\.00 less .* 29\.00 is 71\.00/],
  ['BPR02', 'PLB', 'PLB*1681320952*20251231*WO:1*-5', /35\.00, but .* 40\.00 less .* -5\.00 is 45\.00/],
])('%s out of balance rejects the set', async (element, start, changed, sum) => {
  const { status, findings } = await convertSoundly(file(replace(PAYMENT, start, changed), '835'));
  expect([status, findings]).toMatchObject([
    'rejected',
    [{ edit: `X221.${element}.balance`, message: expect.stringMatching(sum) }],
  ]);
});

test('an amount that is unreadable or out of place is not also out of balance', async () => {
  expect(editsOf(await convertSoundly(file(replace(PAYMENT, 'CAS*OA', 'CAS*OA*23*$9'), '835')))).toEqual([
    'X221.2100.CAS03.number',
  ]);
  const late = PAYMENT.toSpliced(9, 2, PAYMENT[10], PAYMENT[9]);
  expect(editsOf(await convertSoundly(file(late, '835')))).toEqual(['X221.2100.CAS.order']);
});

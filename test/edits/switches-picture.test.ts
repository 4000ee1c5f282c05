import { expect, test } from 'vitest';
import { TO_EBCDIC } from '../../src/records/code-page.js';
import { balance } from '../../src/translate/balance.js';
import { convert, synthetic } from '../support/run.js';
import { claim, editsOf, file, insertAfter, ONE_CLAIM, recordsOf, replace, withElement } from '../support/x12.js';

const OFF = { disabledEdits: ['X12.number.picture'] };
const paid = (amount) => file(insertAfter(ONE_CLAIM, 'CLM', `AMT*F5*${amount}`));
const balanceOf = async (flat) => (await balance(Buffer.from(flat, 'latin1'))).status;

test.each([
  ['12345678.90', '23456789{        X'],
  ['1.234', '00000012C        Y'],
  ['-12345678.901', '23456789}        X'],
])('%s rejects its claim, and with the edit off is flagged', async (amount, slot) => {
  expect((await convert(paid(amount))).status).toBe('rejected');
  const { status, findings, files } = await convert(paid(amount), OFF);
  expect([status, findings.map((it) => it.severity)]).toEqual(['accepted', ['warning']]);
  expect(recordsOf(files.flat, 'AMT')[0]).toContain(slot);
  expect(await balanceOf(files.flat)).toBe('accepted');
  expect(editsOf(await convert(files.flat, OFF))).toEqual(['X222.2300.AMT02.flagged']);
});

test('a slot with no room for the flag is HIGH-VALUES, in EBCDIC too', async () => {
  const text = synthetic('837I', { claims: 1 }).replace(/(SV2(?:\*[^*~]*){2}\*\d+)(\.\d+)?/, (_, start, cents = '.') =>
    start.concat(cents.padEnd(3, '0'), '1'),
  );
  const { status, files } = await convert(text, OFF);
  expect(status).toBe('accepted');
  expect(recordsOf(files.flat, 'SV2')[0]).toContain('\xff'.repeat(10));
  expect(await balanceOf(files.flat)).toBe('accepted');
  expect(Object.values(TO_EBCDIC).map((page) => page[0xff])).toEqual([0xff, 0xff]);
});

test('a file whose numbers fit is the same with the edit off', async () => {
  const text = synthetic('837P', { claims: 30 });
  expect((await convert(text, OFF)).files).toEqual((await convert(text)).files);
});

test.each(['100000', '92.511'])('a CLM02 of %s is rejected even so, and the CTR balances', async (amount) => {
  const { accepted, rejected, files } = await convert(file([...ONE_CLAIM, ...claim('B', amount)]), OFF);
  expect([accepted, rejected.units]).toEqual([{ units: 1, amount: '100.00' }, 1]);
  expect(await balanceOf(files.flat)).toBe('accepted');
});

test('a flagged charge does not hide a claim that is out of balance', async () => {
  const text = file(replace(ONE_CLAIM, 'SV1', 'SV1*HC:99213*5.001*UN*1***1'));
  expect(editsOf(await convert(text, OFF))).toEqual(['X222.2400.SV102.decimals', 'X222.2300.CLM02.balance']);
});

test('an 835 is always held to its pictures', async () => {
  expect((await convert(withElement(synthetic('835', { claims: 1 }), 'CLP', 5, '1.234'), OFF)).status).toBe('rejected');
});

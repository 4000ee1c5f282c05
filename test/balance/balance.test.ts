import { readdirSync, readFileSync } from 'node:fs';
import { join } from 'node:path';
import { expect, test } from 'vitest';
import { balance } from '../../src/index.js';
import { bytes, edits, FLAT_KINDS, lines, sample, withFields } from '../support/flat.js';
import { convert, scratch } from '../support/run.js';

const claims = await sample('837P', { claims: 2 });
const status = await sample('277');
const CHARGES = claims.x12
  .match(/(?<=~CLM\*[^*]+\*)[\d.]+/g)
  .reduce((sum, charge) => sum + Math.round(charge * 100), 0);

const withCtr = (records, values) => withFields('', records, values);
const switches = (receipt) => [213, 224, 239, 246].map((at) => receipt.slice(at, at + 2)).join(',');

async function receive(records) {
  const out = scratch();
  const report = await balance(bytes(records), { out, name: 'a.flat' });
  const text = readdirSync(out).length > 0 ? readFileSync(join(out, 'a.receipt'), 'latin1') : '';
  return { ...report, receipts: text.split('\n').slice(0, -1) };
}

test.each(FLAT_KINDS)('a flat %s balances as it was written', async (kind) => {
  const { records } = await sample(kind, { claims: 5, claimsPerSet: 2 });
  const { blocks, findings } = await balance(bytes(records));
  expect(findings).toEqual([]);
  expect(blocks).toMatchObject([{ verdict: 'balanced', counted: { records: records.length - 1, units: 5, sets: 3 } }]);
  expect(blocks[0].sent).toEqual(blocks[0].counted);
});

test('a receipt is the CTR with CTR26 to CTR33 filled', async () => {
  const { receipts, accepted } = await receive(claims.records);
  const counts = { CTR26: claims.records.length - 1, CTR28: 2, CTR30: CHARGES, CTR32: 1 };
  const expected = withCtr([claims.records[0]], { ...counts, CTR27: 'X0', CTR29: 'X0', CTR31: 'X0', CTR33: 'X0' });
  expect(receipts).toEqual(expected);
  expect(accepted).toEqual({ units: 2, amount: (CHARGES / 100).toFixed(2) });
});

test.each([
  [{ CTR18: 1 }, 'X1,X0,X0,X0'],
  [{ CTR20: 1 }, 'X0,X1,X0,X0'],
  [{ CTR22: CHARGES + 1 }, 'X0,X0,X1,X0'],
  [{ CTR24: '' }, 'X0,X0,X0,X1'],
  [{ CTR01: 'CTRR' }, 'R0,R0,R0,R0'],
  [{ CTR01: 'CTRR', CTR20: 1 }, 'R0,R1,R0,R0'],
])('%o gives the switches %s', async (values, expected) => {
  const { receipts, status } = await receive(withCtr(claims.records, values));
  expect(receipts.map(switches)).toEqual([expected]);
  expect(status).toBe(expected.includes('1') ? 'rejected' : 'accepted');
});

test('each block has its receipt, and a 277 has no dollar switch', async () => {
  const report = await receive([...status.records, ...withCtr(claims.records, { CTR20: 9 })]);
  expect(report.receipts.map(switches)).toEqual(['X0,X0,  ,X0', 'X0,X1,X0,X0']);
  expect(report).toMatchObject({ status: 'partial', accepted: { units: 3 }, rejected: { units: 2 } });
  expect(report.blocks[1]).toMatchObject({
    line: status.records.length + 1,
    sent: { units: 9 },
    counted: { units: 2 },
  });
});

test('a block that is held never gets a clean receipt', async () => {
  const report = await receive(claims.records.with(0, `${claims.records[0]}MORE`));
  expect([edits(report), report.receipts.map(switches)]).toEqual([['CTR.CTR35.length'], ['X1,X0,X0,X0']]);
});

test('a CTR that lost all of its records is out of balance', async () => {
  expect((await receive([claims.records[0]])).receipts.map(switches)).toEqual(['X1,X1,X1,X1']);
});

test('a CTRR is translated like the block that it repeats', async () => {
  expect((await convert(lines(withCtr(claims.records, { CTR01: 'CTRR' })))).files.x12).toBe(claims.x12);
});

test('a CTRE stands alone, and counts nothing', async () => {
  const ended = withCtr(claims.records, { CTR01: 'CTRE' });
  const report = await receive([...status.records, ended[0]]);
  expect(report).toMatchObject({ status: 'accepted', received: { units: 3 } });
  expect([report.blocks[1].verdict, report.receipts.length]).toEqual(['end of day', 1]);
  expect(edits(await receive(ended))).toEqual(['CTR.CTR01.alone']);
});

test('a receipt as input is read for its verdict, and is not answered', async () => {
  const { receipts } = await receive([...status.records, ...claims.records]);
  const report = await receive(receipts);
  expect(report).toMatchObject({
    status: 'accepted',
    receipts: [],
    blocks: [{ verdict: 'receipt' }, { verdict: 'receipt' }],
  });
  expect(await convert(lines(receipts))).toMatchObject({ status: 'accepted', outputs: [] });
});

test.each([{ CTR29: 'X1' }, { CTR29: 'R1' }, { CTR29: 'ZZ' }, { CTR29: '' }, { CTR28: 0 }])(
  'a receipt with %o does not confirm its block',
  async (values) => {
    const report = await receive(withCtr((await receive(claims.records)).receipts, values));
    expect([report.status, edits(report)]).toEqual(['rejected', ['CTR.CTR29.receipt']]);
  },
);

test('X12 has nothing to balance', async () => {
  const { status, findings } = await balance(Buffer.from(claims.x12));
  expect([status, findings[0].message]).toEqual(['rejected', expect.stringContaining('translate it first')]);
});

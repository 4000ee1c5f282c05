import { describe, expect, test } from 'vitest';
import {
  edits,
  FLAT_KINDS,
  idOf,
  lines,
  overwrite,
  readStrictly,
  recounted,
  sample,
  segmentsOf,
  withFields,
  withoutEnvelopes,
} from '../support/flat.js';
import { convert, synthetic } from '../support/run.js';

const status = await sample('277');
const payment = await sample('835');
const claims = await sample('837P');
const SAMPLES = { 277: status, 835: payment, '837P': claims };

const changed = (kind, values) => convert(lines(withFields(kind, SAMPLES[kind].records, values)));
const first = (x12, id) => segmentsOf(x12).find((segment) => segment.startsWith(`${id}*`));

function expectRefused(report, ...expected) {
  expect([report.status, edits(report), report.files]).toEqual(['rejected', expected, {}]);
  expect(report.rejected).toEqual(report.received);
}

test.each(FLAT_KINDS)('a flat %s becomes the X12 that it came from, which node-x12 reads', async (kind) => {
  const made = [];
  const x12 = synthetic(kind, { claims: 40, claimsPerSet: 15, seed: 4 }, (claim) => made.push(claim));
  const report = await convert((await convert(x12)).files.flat);
  const cents = made.reduce((sum, claim) => sum + claim.cents, 0n);
  expect(report).toMatchObject({ status: 'accepted', findings: [], outputs: [{ kind: 'x12' }] });
  expect(report.accepted).toEqual({ units: 40, amount: (Number(cents) / 100).toFixed(2) });
  expect(report.files.x12).toBe(x12);
  expect(readStrictly(report.files.x12)).toEqual(withoutEnvelopes(segmentsOf(x12)));
});

describe('the recount', () => {
  test.each(['CTR18', 'CTR20', 'CTR22', 'CTR24'])('holds a block whose %s is wrong', async (field) => {
    const report = await changed('837P', { [field]: 7 });
    expectRefused(report, `CTR.${field}.balance`);
    expect(report.received.units).toBe(3);
  });

  test('names a total that is no number', async () => {
    const { findings } = await changed('277', { CTR20: 'THREE' });
    expect(findings[0].message).toContain('CTR20 is "THREE", not a number of units, and the recount gives 3');
  });

  test('is reported before what the lost record did to the set', async () => {
    const report = await convert(lines(payment.records.filter((record) => idOf(record) !== 'TRN')));
    expectRefused(report, 'CTR.CTR18.balance', 'X221.TRN.missing');
  });

  test('holds a block whole, however large, while the others go on', async () => {
    const large = await sample('835', { claims: 1500, claimsPerSet: 500 });
    expect(large.x12.length).toBeGreaterThan(600_000);
    const held = withFields('835', large.records, { CTR20: 1499 });
    const report = await convert(lines([...status.records, ...held, ...claims.records]));
    expect(report).toMatchObject({ status: 'partial', accepted: { units: 6 }, rejected: { units: 1500 } });
    expect(report.findings).toMatchObject([{ edit: 'CTR.CTR20.balance', line: status.records.length + 1 }]);
    expect(report.files.x12).toBe(status.x12 + claims.x12);
    expect(readStrictly(report.files.x12)).toEqual(withoutEnvelopes(segmentsOf(status.x12 + claims.x12)));
  });
});

describe('the block', () => {
  test('needs a CTR', async () => {
    expectRefused(await convert(lines(status.records.slice(1))), 'CTR.missing');
    const report = await convert(lines([...status.records.slice(1), ...payment.records]));
    expect([report.status, report.files.x12]).toEqual(['partial', payment.x12]);
  });

  test('needs a kind, and that of its group', async () => {
    expectRefused(await changed('837P', { CTR04: '' }), 'CTR.CTR02.code');
    const report = await changed('277', { CTR02: '276' });
    expect([edits(report)[0], report.files]).toEqual(['flat.block.kind', {}]);
  });

  test('holds one interchange', async () => {
    const twice = recounted([...status.records, ...status.records.slice(1)]);
    const report = await convert(lines(withFields('277', twice, { CTR20: 6, CTR24: 2 })));
    expect([edits(report)[0], report.files, report.rejected.units]).toEqual(['flat.block.interchange', {}, 6]);
  });

  test('gives no X12 when it is cut off anywhere', async () => {
    const file = lines(status.records).trimEnd();
    for (let end = file.length - 1; end > 4; end -= 29) {
      const report = await convert(file.slice(0, end));
      expect([end, report.status, report.files]).toEqual([end, 'rejected', {}]);
    }
    const { findings } = await convert(lines(status.records.slice(0, -4)));
    expect(findings.map(({ message }) => message).join()).toMatch(/out of balance.*cut off/);
  });
});

describe('an 835', () => {
  test.each([
    [{ SVC03: '000000000A' }, 'X221.2110.SVC03.balance'],
    [{ CLP03: '000000000A' }, 'X221.2100.CLP04.balance'],
    [{ BPR02: '000000000A' }, 'X221.BPR02.balance'],
    [{ CLP02: 'ZZ' }, 'X221.2100.CLP02.code'],
    [{ CLP01: '' }, 'X221.2100.CLP01.required'],
  ])('with %o is not written', async (values, edit) => {
    expectRefused(await changed('835', values), edit);
  });

  test('that is invalid leaves the other payments of its block, with GE01 to match', async () => {
    const two = await sample('835', { claims: 4, claimsPerSet: 2 });
    const report = await convert(lines(withFields('835', two.records, { BPR02: '000000000A' })));
    expect(report).toMatchObject({ status: 'partial', accepted: { units: 2 }, rejected: { units: 2 } });
    expect(report.files.x12).toBe(two.x12.replace(/ST\*835\*0001~.*?~(?=ST\*)/, '').replace('~GE*2*', '~GE*1*'));
  });
});

describe('a number', () => {
  test.each([
    ['23456789{        X', 'too large'],
    ['23456789{        Y', 'too many decimals'],
    ['23456789{        Z', 'too precise'],
    ['\xff'.repeat(18), 'HIGH-VALUES'],
  ])('flagged as in %j never becomes X12', async (STC04, cause) => {
    const report = await changed('277', { STC04 });
    expectRefused(report, 'X212.2200D.STC04.flagged');
    expect(report.findings[0].message).toContain(cause);
  });

  test.each(['12345', '123.45000', '         00012345{', '00012345{0'])('"%s" is not in its picture', async (STC04) => {
    expectRefused(await changed('277', { STC04 }), 'X212.2200D.STC04.picture');
  });

  test('that is unreadable counts as nothing, as in the recount', async () => {
    const one = await sample('837P', { claims: 1 });
    const report = await convert(lines(withFields('837P', one.records, { CLM02: '12345', CTR22: 0 })));
    expectRefused(report, 'X222.2300.CLM02.picture');
    expect(report.received).toEqual({ units: 1, amount: '0.00' });
  });

  test.each([
    ['000012345', '123.45'],
    ['00001234N', '-123.45'],
    ['000000000', '0'],
  ])('%s is written as %s', async (STC04, amount) => {
    expect(first((await changed('277', { STC04 })).files.x12, 'STC').split('*')[4]).toBe(amount);
  });

  test("that is FISS's zeros for an absent amount is left out", async () => {
    const zeros = '0'.repeat(10);
    const { files } = await changed('835', { CAS09: zeros, CAS10: zeros, CAS18: zeros, PLB14: zeros });
    expect(files.x12).toBe(payment.x12);
  });

  test('that is a signed zero with no reason code is an error', async () => {
    expectRefused(await changed('835', { CAS18: '000000000{' }), 'X221.2110.CAS17.paired');
  });
});

describe('text', () => {
  test.each(['*', '~', ':', '^'])('that holds %s is an error, never a shifted element', async (delimiter) => {
    expectRefused(await changed('277', { NM103: `A${delimiter}B` }), 'X212.2100A.NM103.delimiter');
  });

  test.each(['ISA06', 'GS02'])('in %s may not hold a delimiter either', async (field) => {
    expectRefused(await changed('277', { [field]: 'A*B' }), `X12.${field}.invalid`);
  });

  test("may hold a colon where the ISA's own separator is another", async () => {
    const { files } = await changed('277', { ISA16: '>', NM103: 'A:B' });
    expect(files.x12).toBe(status.x12.replaceAll(':', '>').replace('MEDICARE PART B', 'A:B'));
  });

  test('that is HIGH-VALUES is not folded to letters', async () => {
    expectRefused(await changed('277', { NM103: '\xff'.repeat(60) }), 'X212.2100A.NM103.flagged');
  });

  test('past the end of its layout is an error', async () => {
    const records = status.records.map((record) => (idOf(record) === 'BHT' ? `${record}MORE` : record));
    expectRefused(await convert(lines(records)), 'X212.BHT.layout');
  });
});

describe('numbering', () => {
  const renumbered = (spell) =>
    status.records.map((record) => {
      const respell = (id) => (id.trim() && spell(Number(id))).padEnd(12);
      return idOf(record) === 'HL' ? overwrite(record, 18, record.slice(18, 42).replace(/.{12}/g, respell)) : record;
    });

  test('HL numbers with gaps are written from 1', async () => {
    expect((await convert(lines(renumbered((id) => String(id * 10))))).files.x12).toBe(status.x12);
  });

  test('a parent is found whatever its leading zeros', async () => {
    expect((await changed('277', { HL01: 1 })).files.x12).toBe(status.x12);
  });

  test('a parent that is not there is an error, even if the new numbers would fit', async () => {
    expectRefused(await changed('277', { HL01: '9' }), 'X212.2000B.HL02.parent');
  });

  test('an 837 that lost claims on the way in is valid on the way out', async () => {
    const inbound = await convert(synthetic('837P', { claims: 60, faultRate: 0.5 }));
    const outbound = await convert(inbound.files.flat);
    const ids = segmentsOf(outbound.files.x12).flatMap((segment) => /^HL\*(\d+)/.exec(segment)?.[1] ?? []);
    expect(inbound.status).toBe('partial');
    expect(ids).toEqual(ids.map((_, at) => String(at + 1)));
    expect(await convert(outbound.files.x12)).toMatchObject({ findings: [], accepted: inbound.accepted });
  });

  test('counts are recomputed', async () => {
    expect((await changed('835', { SE01: 1, GE01: 9, IEA01: '' })).files.x12).toBe(payment.x12);
  });

  test("the key's sequences are not checked", async () => {
    const [ctr, ...rest] = payment.records;
    const records = rest.map((record) => overwrite(overwrite(record, 6, '9999'), 14, '0000'));
    expect((await convert(lines([ctr, ...records]))).files.x12).toBe(payment.x12);
  });

  test('an unknown record is one finding, and not a wrong SE01 as well', async () => {
    const records = recounted(payment.records.toSpliced(5, 0, '      0000ZZZ 0003DATA'));
    expectRefused(await convert(lines(records)), 'X221.segment.unknown');
  });
});

test("CMS's internal records never reach X12", async () => {
  const records = recounted(claims.records.toSpliced(4, 0, '      0000REF 0000+PRPAPER'));
  expect(records.flatMap((record) => /^.{18}(\+..)/.exec(record)?.[1] ?? []).join('')).toBe('+RC+PR+CN+CN+CN');
  expect((await convert(lines(records))).files.x12).toBe(claims.x12);
});

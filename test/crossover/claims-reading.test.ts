import { writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { buffer } from 'node:stream/consumers';
import { expect, test } from 'vitest';
import { buildReference, readReference, referenceProblem } from '../../src/crossover/reference.js';
import { validate } from '../../src/index.js';
import { detectFraming } from '../../src/records/framing.js';
import { reframe } from '../../src/records/record-writer.js';
import { hasTrailer } from '../../src/translate/wholeness.js';
import { flatOf, paid, REFERENCE, setOf, withCtr, without } from '../gateway/handlers/crossover-site.js';
import { bytes, edits, inChunks, sample } from '../support/flat.js';
import { convert, scratch } from '../support/run.js';
import { replace } from '../support/x12.js';
import { answersTo, example, flatOf as inbound } from './simulated.js';

const TEXTS = setOf([paid(1), without(paid(2), '2330A N3', '2330A N4', '2010BA DMG')], {
  cobaId: '30001',
  reference: REFERENCE,
});
const check = (text) => validate(Buffer.from(text, 'latin1'));

async function forms(text) {
  const plain = Buffer.from(text, 'latin1');
  const recordLength = Math.max(...text.split('\n').map(({ length }) => length));
  const all = [Buffer.from(text.replace(/ +$/gm, '')), Buffer.from(`\uFEFF${text}`), Buffer.from(text.trimEnd())];
  for (const encoding of ['ascii', 'ebcdic-037'])
    for (const records of ['lf', 'crlf', 'fixed', 'rdw'])
      all.push(await buffer(reframe(inChunks(plain, 999), { records, encoding, recordLength })));
  return all;
}

test.each([
  ['no envelope', () => flatOf(TEXTS)],
  ['a CTR', () => withCtr(TEXTS)],
  ['blank envelope records', () => flatOf(['ISA', 'GS', ...TEXTS, 'GE', 'IEA'])],
  ['a paper mark first', () => flatOf(['REF*+PR*O', ...TEXTS])],
  ['a CTR and a paper mark', () => withCtr(['REF*+PR*O', ...TEXTS])],
])('a crossover 837 with %s is valid with its blanks, however it was saved', async (_, make) => {
  for (const saved of await forms(make()))
    expect(await validate(inChunks(saved, 777))).toMatchObject({
      status: 'accepted',
      accepted: { units: 2, amount: '200.50' },
    });
});

test('so is an NCPDP batch, with its CTR or without', async () => {
  const flat = await inbound(example('pharmacy-claims.ncpdp'));
  const [batch] = (await answersTo([flat])).crossovers;
  const { accepted } = await check(flat);
  for (const text of [batch, batch.slice(351)]) {
    for (const saved of await forms(text))
      expect(await validate(saved)).toMatchObject({ status: 'accepted', accepted });
    expect(edits(await convert(text))).toEqual(['crossover.gateway']);
  }
});

test('a flat file with an envelope is no crossover file', async () => {
  const { records } = await sample('837P');
  const outbound = records.with(0, records[0].replace('837  I', '837  O'));
  for (const it of [records, outbound, records.slice(1)])
    expect(detectFraming(bytes(it))).toEqual({ ebcdic: false, form: 'lines', length: 0 });
});

test('translate says that it takes a gateway, and writes nothing', async () => {
  const { status, findings, files } = await convert(withCtr(TEXTS));
  expect([status, files, findings.length]).toEqual(['rejected', {}, 1]);
  expect(findings[0].message).toContain('takes a gateway');
});

test('validate finds a bad claim, a bad reference and a file that is not whole', async () => {
  const partial = await check(flatOf(setOf([paid(1), without(paid(2), '2300 HI')])));
  expect(partial).toMatchObject({
    status: 'partial',
    accepted: { units: 1 },
    findings: [{ claim: 'A2', segment: 'HI' }],
  });
  for (const [text, edit] of [
    [flatOf(setOf([paid(1)], { cobaId: '30001', reference: 'BATCH1' })), 'crossover.reference'],
    [flatOf(setOf([paid(1)], { cobaId: 'PLAN' })), 'crossover.insurer'],
    [flatOf(setOf([paid(1)], { version: '' })), 'crossover.kind'],
    [flatOf(setOf([paid(1), without(paid(2), '2300 CLM')])), 'crossover.order'],
    [flatOf([...TEXTS, ...paid(3)]), 'crossover.set'],
    [flatOf(replace(TEXTS, 'SE', 'SE*9*0042')), 'crossover.count'],
    [withCtr(TEXTS, { units: 3 }), 'CTR.CTR20.balance'],
  ]) {
    const report = await check(text);
    expect([report.status, [...new Set(edits(report))]]).toEqual(['rejected', [edit]]);
  }
});

test('a reference is built and read', () => {
  const parts = { contractor: '12302', date: '26015', sequence: 7, version: '50', mode: 'P', indicator: 'O' };
  expect([buildReference(parts), readReference(REFERENCE.padEnd(30))]).toEqual([REFERENCE, parts]);
  expect(readReference('16013    243669999920R')).toMatchObject({ sequence: 99_999, mode: 'R', indicator: 'O' });
  expect(() => buildReference({ ...parts, sequence: 100_000 })).toThrow(RangeError);
});

test.each([
  ['12302    260150000750P', '22 characters'],
  ['    12302260150000750PO', 'left-justified'],
  ['12302    263660000750PO', 'YYDDD'],
  ['12302    260150000050PO', 'sequence'],
  ['12302    260150000740PO', '50 (X12)'],
  ['12302    260150000750XO', 'T, P or R'],
  ['12302    260150000750PZ', 'at 23'],
])('%s is no reference', (text, why) => {
  expect([readReference(text), referenceProblem(text)]).toEqual([undefined, expect.stringContaining(why)]);
});

test('a mailbox can tell when a file with no envelope, or a blank one, has all arrived', async () => {
  const path = join(scratch(), 'paid.cob');
  const ended = [
    TEXTS,
    replace(TEXTS, 'SE', 'SE**0042'),
    ['ISA', 'GS', ...TEXTS],
    ['ISA', 'GS', ...TEXTS, 'GE', 'IEA'],
  ];
  for (const texts of [...ended, TEXTS.slice(0, -1)]) {
    writeFileSync(path, flatOf(texts));
    expect(await hasTrailer(path)).toBe(ended.includes(texts));
  }
});

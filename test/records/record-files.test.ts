import { writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { describe, expect, test } from 'vitest';
import { FileIndex } from '../../src/console/viewer/file-index.js';
import { FindingLog } from '../../src/core/findings.js';
import { runJob } from '../../src/gateway/translation/run-job.js';
import { balance, validate } from '../../src/index.js';
import { buildRecord } from '../../src/records/build-record.js';
import { Input } from '../../src/translate/input.js';
import { RecordFile } from '../../src/translate/record-file.js';
import { hasTrailer } from '../../src/translate/wholeness.js';
import { convert, scratch, synthetic } from '../support/run.js';
import { workspace } from '../support/workspace.js';
import {
  derDetail,
  derSummary,
  drugDetail,
  drugSummary,
  e00,
  e01,
  e99,
  lines,
  response,
  SAVED_FORMS,
} from './record-samples.js';

const check = (records, options = {}) => validate(Buffer.from(lines(records)), options);
const edits = ({ findings }) => findings.map(({ line, edit }) => `${line} ${edit}`);

function saved(bytes) {
  const path = join(scratch(), 'file');
  writeFileSync(path, bytes);
  return path;
}

async function recordsOf(source) {
  const input = await Input.open(source);
  const records = [];
  for await (const batch of new RecordFile(input, new FindingLog()).batches()) records.push(...batch);
  return records.map(({ raw, accepted }) => [raw.trimEnd(), accepted]);
}

describe('an eligibility file', () => {
  test.each([
    [{ action: 'X' }, 'ACTION.code', 'is "X"; it must be A, C or D.'],
    [{ surname: '' }, 'SURNAME.required', 'bytes 22-41) is blank'],
    [{ surname: 'Munoz' }, 'SURNAME.upper', 'upper case'],
    [{ surname: 'A\tB' }, 'SURNAME.character', 'control character'],
    [{ surname: '李' }, 'SURNAME.character', ''],
    [{ birth: '19500229' }, 'BIRTH-DATE.date', '"19500229"; it must be a real date'],
    [{ sex: 'U' }, 'SEX.code', 'M or F'],
    [{ id: '123-45-6789A' }, 'MEDICARE-ID.form', 'an MBI such as'],
    [{ from: '00000000' }, 'FROM.date', 'CCYYMMDD.'],
    [{ to: '20241231' }, 'TO.order', 'not be before FROM, which is 20250101'],
    [{ to: '' }, 'TO.required', 'or zeros'],
  ])('loses only the record with %j', async (changes, edit, words) => {
    const report = await check([e00, e01(), e01(changes), e99(2)]);
    expect(report).toMatchObject({ status: 'partial', accepted: { units: 1 }, rejected: { units: 1 } });
    expect(edits(report)).toEqual([`3 ELIGIBILITY.E01.${edit}`]);
    expect(report.findings[0].message).toContain(words);
  });

  test('takes HICNs, and coverage of one day', async () => {
    const details = [{ id: '000123456A' }, { id: '000123456C1' }, { id: 'WA123456' }, { to: '20250101' }].map(e01);
    expect(await check([e00, ...details, e99(4)])).toMatchObject({ layout: 'ELIGIBILITY', findingCount: 0 });
  });

  test('counts neither an E02 nor an unknown record, but does count a long one', async () => {
    const report = await check([e00, e01(), 'E02 DRUGS', 'E07', `${e01()}X`, e99(2)]);
    expect(report).toMatchObject({ status: 'partial', received: { units: 4 }, accepted: { units: 1 } });
    expect(report.findings.map(({ message }) => message)).toEqual([
      'E02 records are not supported.',
      'The record is of no known type: TYPE, from byte 1, is "E07"; it must be E00, E01 or E99.',
      'The record has 201 bytes; it must have 200.',
    ]);
  });

  test.each([
    [[e00, e01(), e99(2)], '3 ELIGIBILITY.E99.COUNT.count'],
    [[e00, e01(), 'E99 1'], '3 ELIGIBILITY.E99.COUNT.number'],
    [[e00, e01()], '2 ELIGIBILITY.trailer.missing'],
    [[e01(), e99(1)], '1 ELIGIBILITY.header.missing'],
    [[e01(), e00, e99(1)], '2 ELIGIBILITY.record.order'],
    [[e00, e01(), e99(1), e00, e01(), e99(1)], '4 ELIGIBILITY.record.order'],
    [['E0000123    20261315', e01(), e99(1)], '1 ELIGIBILITY.E00.CREATED.date'],
  ])('is rejected whole (%#)', async (records, edit) => {
    const report = await check(records);
    expect([report.status, report.accepted.units, edits(report)]).toEqual(['rejected', 0, [edit]]);
  });

  test('shows a wrong count behind a flood of bad records', async () => {
    const { findings } = await check([e00, ...Array(1100).fill(e01({ sex: 'U' })), e99(1)]);
    expect(findings.at(-1).message).toContain('the number of E01 records is 1,100');
  });
});

test("a Detailed Error Report's summary is held to its details", async () => {
  const details = [derDetail('111'), derDetail('222'), derDetail('111')];
  expect(await check([...details, derSummary(2, 1, 0)])).toMatchObject({ layout: 'DER-I or DER-P', findingCount: 0 });
  const wrong = await check([...details, derSummary(1, 1, 1)], { layout: 'der-p' });
  expect(edits(wrong).slice(1)).toEqual(['4 DER-P.SUMMARY.ERRORS-111.count', '4 DER-P.SUMMARY.ERRORS-333.count']);
  const percent = await check([...details, derSummary(2, 1, 0, '100')]);
  expect([percent.status, edits(percent)]).toEqual(['accepted', ['4 DER-I.SUMMARY.PERCENT-222.percent']]);
});

describe.each(Object.entries(SAVED_FORMS))('saved with %s', (_, save) => {
  const people = (surname, first) => [e00, ...Array(200).fill(e01({ surname, first })), e99(200)];
  const FILES = {
    ELIGIBILITY: [e00, e01(), e99(1)],
    'DER-I or DER-P': [derDetail('222'), derSummary(0, 1, 0)],
    'DER-NCPDP': [drugDetail, drugSummary],
    'CLAIMS-RESPONSE': [response, response],
  };

  test('each layout is known, and is whole only with its trailer', async () => {
    for (const [layout, records] of Object.entries(FILES)) {
      const { findings, ...report } = await validate(save(records));
      expect(report).toMatchObject({ layout, status: 'accepted' });
      expect(findings.filter(({ edit }) => edit !== 'file.encoding')).toEqual([]);
      expect(await hasTrailer(saved(save(records)))).toBe(true);
      expect(await hasTrailer(saved(save(records.slice(0, -1))))).toBe(layout === 'CLAIMS-RESPONSE');
    }
  });

  test('accents leave the fields in place, wherever the chunks end', async () => {
    const bytes = save(people('MUÑOZ', 'JOSÉ'));
    async function* chunks() {
      for (let at = 0; at < bytes.length; at += 37) yield bytes.subarray(at, at + 37);
    }
    expect(await recordsOf(chunks())).toEqual(people('MUNOZ', 'JOSE').map((record) => [record.trimEnd(), true]));
    expect(await hasTrailer(saved(bytes))).toBe(true);
  });
});

test.each(['\n', ''])('UTF-8 that was padded by bytes is read too (%j)', async (end) => {
  const wide = e01({ surname: Buffer.from('MUÑOZ').toString('latin1') });
  const records = await recordsOf(Buffer.from(lines([e00, wide, wide, e99(2)], end), 'latin1'));
  expect(records).toEqual([e00, e01(), e01(), e99(2)].map((record) => [record.trimEnd(), true]));
});

test('a trailer that is half written is not whole', async () => {
  expect(await hasTrailer(saved(`${lines([e00, e01()])}E99000`))).toBe(false);
});

test('a flat file may end with its SE only if it has no ISA', async () => {
  const records = (await convert(synthetic('837P', { claims: 2 }))).files.flat.trimEnd().split('\n');
  const sets = records.filter((record) => !/^(CTR| {6}0000(ISA|GS|DTP 0000|GE|IEA))/.test(record));
  const isWhole = (kept) => hasTrailer(saved(lines(kept)));
  expect([await isWhole(sets), await isWhole([records[0], ...sets])]).toEqual([true, true]);
  expect([await isWhole(sets.slice(0, -1)), await isWhole(records.slice(0, -2))]).toEqual([false, false]);
});

test.each(['Dear all,\nE01 is late.\n', 'npi,name\n1234567893,ELM\n', '20260115\n20260116\n', '1'.repeat(900)])(
  'other text is not taken for a record file (%#)',
  async (text) => expect((await validate(Buffer.from(text))).layout).toBeUndefined(),
);

test('a record is built by field id, and never cut', () => {
  expect(buildRecord('ELIGIBILITY', 'E99', { COUNT: '12' })).toBe(e99(12));
  expect(() => buildRecord('ELIGIBILITY', 'E01', { SEX: 'MF' })).toThrow('does not fit SEX');
});

test('translate, balance and a mailbox that may not send it say what the file is', async () => {
  const bytes = Buffer.from(lines([e00, e01(), e99(1)]));
  const range = { first: 1, count: 10 };
  const job = { fileId: 1, name: 'e', source: saved(bytes), folder: join(scratch(), 'out'), options: {} };
  const duplicates = { interchanges: new Map(), sets: new Map() };
  const dropped = await runJob({
    ...job,
    delimiters: new Map(),
    claimNumbers: range,
    envelopeNumbers: range,
    duplicates,
  });
  for (const { status, findings } of [await convert(bytes), await balance(bytes), dropped.report]) {
    expect([status, findings.length]).toEqual(['rejected', 1]);
    expect(findings[0].message).toContain('(ELIGIBILITY: COBA eligibility file)');
  }
});

test("the console's viewer names a record's fields", async () => {
  const index = await FileIndex.open(saved(SAVED_FORMS['EBCDIC, fixed']([e00, e01(), e99(1)])), undefined);
  const [row] = await index.rows(2, 1);
  expect(row).toMatchObject({ line: 2, id: 'E01' });
  expect(row.elements).toContainEqual({ id: 'SURNAME', name: 'Surname', value: 'MUNOZ' });
});

test('the commands read a record file', () => {
  const { run } = workspace({
    e: lines([e00, e01({ first: '=SUM(A1)' }), e01({ sex: 'U' }), e99(2)]),
    crf: lines([response]),
    junk: 'NOTHING\n',
  });
  expect(run('inspect e').stdout).toMatch(/2 {2}E01 {2}Coverage\n.*MEDICARE-ID +HICN or MBI: 1EG4TE5MK73/s);
  const { status, stdout } = run('export records e');
  const rows = stdout.trim().split('\n').map(JSON.parse);
  expect([status, rows.map(({ accepted }) => accepted).join('')]).toEqual([1, 'YYNY']);
  expect(rows[1]).toMatchObject({ record: 'E01', 'BIRTH-DATE': '1950-02-28', TO: null, 'COBA-ID': '00123' });
  const mixed = run('export records e crf --format csv');
  expect(mixed).toMatchObject({ status: 2, stdout: expect.stringContaining(",'=SUM(A1),") });
  expect(run('export claims crf').stderr).toContain('export its records');
  expect(run('validate junk --layout claims-response').stdout).toMatch(/RECEIVED .* is blank.*layout CLAIMS-RESPONSE/s);
  expect(run('validate junk --layout 837p')).toMatchObject({ status: 2, stderr: expect.stringContaining('DER-I') });
});

test.each(['837P', '837I', 'NCPDP'])(
  'a crossover %s with no CTR or envelope is inspected and exported',
  async (kind) => {
    const { flat } = (await convert(synthetic(kind, { claims: 2 }))).files;
    const bare = flat.split('\n').filter((record) => !/^(CTR| {6}0000(ISA|GS|GE|IEA))/.test(record));
    const { run, path } = workspace({ flat, bare: bare.join('\n') });
    const rows = (args) => run(args).stdout.trim().split('\n').map(JSON.parse);
    const claims = (file) =>
      rows(`export claims ${file}`).map(({ kind, claim_id, charge }) => [kind, claim_id, charge]);
    expect(claims('bare')).toEqual(claims('flat'));
    const entries = rows('inspect --json bare');
    expect([entries.length, entries.filter(({ name }) => !name)]).toEqual([bare.length - 1, []]);
    expect(await hasTrailer(path('bare'))).toBe(true);
  },
);

test('the warning about an accent names its cause, for an answer that is spelled in ASCII', async () => {
  const { findings } = await check([e00, e01({ surname: 'MUÑOZ' }), e99(1)]);
  expect(findings[0].message).toContain('it is not in ASCII, so it was read as "MUNOZ"');
});

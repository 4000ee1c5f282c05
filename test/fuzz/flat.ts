// Flat files in every framing, crossover flat files, and record files.
import { expect } from 'vitest';
import { balance, validate } from '../../src/index.js';
import { FRAMING_BYTES } from '../../src/records/framing.js';
import { flatOf, paid, setOf, withCtr } from '../crossover/claims-samples.js';
import { FORMS, MARKED } from '../records/flat-forms.js';
import * as samples from '../records/record-samples.js';
import * as prepayment from '../reports/prepayment-samples.js';
import { FLAT_KINDS, lines, readStrictly, recounted, sample, segmentsOf, withoutEnvelopes } from '../support/flat.js';
import { convert, NOW } from '../support/run.js';
import { recordsOf } from '../support/x12.js';
import { changeBytes, changeOne, changeOrder, changeRecord, repeatedly } from './mutators.js';
import { bytesOf, expectChunksNotToMatter, expectSoundReport, expectToBeReadable } from './oracles.js';

const IDS = ['ISA', 'GS', 'ST', 'SE', 'GE', 'IEA', 'TA1', 'HL', 'CLM', 'CLP', 'TRN', 'REF', 'ZZZ', ''];
const FLAT_FILES = [];
for (const kind of [...FLAT_KINDS, 'NCPDP']) {
  for (const seed of [1, 23]) FLAT_FILES.push((await sample(kind, { seed, claims: 3, claimsPerSet: 2 })).records);
}
const DRUGS = (await sample('NCPDP', { claims: 8, seed: 23 })).records;
const PAID = setOf([paid(1), paid(2, { frequency: 7, cobaId: '55001' })]);
const CROSSOVER_FILES = [recordsOf(flatOf(PAID)), recordsOf(withCtr(PAID)), DRUGS.slice(1)];
const { e00, e01, e99, derDetail, derSummary } = samples;
const RECORD_FILES = [
  ['ELIGIBILITY', [e00, e01(), e01({ action: 'D', sex: 'F', to: '20251231' }), e99(2)]],
  ['DER-P', [derDetail('111'), derDetail('222'), derDetail('333'), derSummary(1, 1, 1)]],
  ['DER-NCPDP', [samples.drugDetail, samples.drugSummary]],
  ['CLAIMS-RESPONSE', [samples.response]],
  ['PREPAYMENT', recordsOf(prepayment.FILE)],
];

function changeRecords(random, records) {
  const rename = (record) => record.slice(0, 10) + random.pick(IDS).padEnd(4) + record.slice(14);
  return repeatedly(random, records, (all) =>
    random.pick([
      () => changeOrder(random, all, random.chance(0.8) ? records : random.pick(FLAT_FILES)),
      () => changeOne(random, all, random.chance(0.2) ? rename : (it) => changeRecord(random, it)),
      () => changeOne(random, all, (it) => changeRecord(random, it)),
    ])(),
  );
}

/** Damages the records and then frames them, or frames them and then damages the bytes. */
function damaged(random, clean, forms, lengthen) {
  const frame = (records) => {
    const all = random.chance(0.1) ? lengthen(records) : records;
    return (random.chance(0.4) ? lines : random.pick(Object.values(forms)))(all).toString('latin1');
  };
  if (random.chance(0.25)) return repeatedly(random, frame(clean), (text) => changeBytes(random, text));
  const records = changeRecords(random, clean);
  // With the record count put right, the damage gets past the recount.
  return frame(records[0]?.startsWith('CTR') && random.chance(0.9) ? recounted(records) : records);
}

const copies = (records) =>
  Array(Math.ceil(FRAMING_BYTES / lines(records).length))
    .fill(records)
    .flat();

async function fuzzFlatFile(random, save) {
  const clean = random.chance(0.15) ? DRUGS : random.pick(FLAT_FILES);
  const text = damaged(random, clean, { ...FORMS, ...MARKED }, (records) => [...copies(clean), ...records]);
  save('input', text);
  const result = await convert(text);
  const { status, accepted, files } = result;
  const recount = await balance(bytesOf(text));
  expectSoundReport(result);
  expectSoundReport(recount);
  // Damage at the start may leave text that is taken for another format.
  if (!files.trn) {
    if (status === 'accepted') expect([recount.status, recount.accepted]).toEqual([status, accepted]);
    const written = [files.x12, files.ncpdp].filter(Boolean);
    if (written.length === 0) expect([status, accepted.units]).toEqual(['rejected', 0]);
    const again = await Promise.all(written.map((it) => validate(bytesOf(it), { now: NOW })));
    for (const report of again) expect(report.status, JSON.stringify(report.findings)).toBe('accepted');
    if (again.length === 1) expect(again[0].accepted).toEqual(accepted);
    if (files.x12) expect(readStrictly(files.x12)).toHaveLength(withoutEnvelopes(segmentsOf(files.x12)).length);
  }
  await expectChunksNotToMatter(random, text);
  await expectToBeReadable(random, text);
  return `flat file ${status}`;
}

async function expectSoundCheck(random, save, text, options) {
  save('input', text);
  save('options.json', JSON.stringify(options));
  const report = await validate(bytesOf(text), { now: NOW, ...options });
  expectSoundReport(report);
  await expectChunksNotToMatter(random, text, options, validate);
  await expectToBeReadable(random, text, options);
  return report.status;
}

async function fuzzCrossover(random, save) {
  const clean = random.pick(CROSSOVER_FILES);
  const text = damaged(random, clean, FORMS, (records) => [...copies(clean), ...records]);
  return `crossover ${await expectSoundCheck(random, save, text, {})}`;
}

async function fuzzRecordFile(random, save) {
  const [layout, clean] = random.pick(RECORD_FILES);
  const text = damaged(random, clean, samples.SAVED_FORMS, (records) =>
    records.toSpliced(1, 0, ...copies([clean.at(-2) ?? clean[0]])),
  );
  return `record file ${await expectSoundCheck(random, save, text, random.chance(0.3) ? { layout } : {})}`;
}

export const fuzz = (random, save) =>
  random.pick([fuzzFlatFile, fuzzFlatFile, fuzzCrossover, fuzzRecordFile])(random, save);

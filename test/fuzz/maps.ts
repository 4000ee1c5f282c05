// Guides and the dictionary; overrides of layouts; and a user's own maps of record files.
import { readFileSync } from 'node:fs';
import { basename, dirname } from 'node:path';
import { expect } from 'vitest';
import { mapPath, readOutline } from '../../src/core/outline.js';
import { balance, validate } from '../../src/index.js';
import { copybook } from '../../src/records/copybook.js';
import { checkLayoutOverrides } from '../../src/translate/layout-overrides.js';
import { allLayouts } from '../../src/translate/layout-registry.js';
import { parseStructure } from '../../src/x12/dictionary.js';
import { parseGuideMap } from '../../src/x12/notation.js';
import { derDetail, derSummary, e00, e01, e99, lines } from '../records/record-samples.js';
import * as prepayment from '../reports/prepayment-samples.js';
import { FLAT_KINDS, respelled, segmentsOf } from '../support/flat.js';
import { convert, synthetic } from '../support/run.js';
import { fatesOf } from '../support/x12.js';
import { changeBytes, changeOne, changeOrder, changeValue, repeatedly, resave, VALUES } from './mutators.js';
import { attempt, bytesOf, errorsOf, expectSoundReport, expectToBeReadable } from './oracles.js';

const read = (name) => readFileSync(mapPath(name), 'latin1');
const manual = read('../docs/record-files.md');
const block = (language) => manual.split(`\`\`\`${language}\n`)[1].split('```')[0];
const OWN_MAPS = [
  [block('layout'), block('text')],
  [read('eligibility.layout'), lines([e00, e01(), e99(1)])],
  [read('der-i.layout'), lines([derDetail('111'), derSummary(1, 0, 0)])],
  [read('prepayment.layout'), prepayment.FILE],
  [read('der-p.layout'), lines([derDetail('111'), derSummary(1, 0, 0)])],
];
/** Records that claimgate reads or fills by itself, whatever the layout. */
const KNOWN_TO_CODE = /^(ISA|GS|ST|SE|HL|CLM|CLP|TRN|REF|DTP|04|05|07|11)\s/;
const NUMBERS = ['0', '1', '2', '3', '9', '19', '33', '99', '100', '31999', '70000', '4294967297', '9'.repeat(30)];
const PICTURES = [
  'S9(7)V99',
  'S9(5)V999',
  '9(8)',
  '9(3)',
  'V9',
  'S9',
  'S9(40)',
  'V9(20)',
  '9(0)',
  'X(1)',
  'X(2)',
  'X(8)',
];
const WORDS = [
  ...VALUES,
  ...PICTURES,
  ...['01..99', '1..', '1..999999999', '/', '{', '}', '$x', ':', ',', 'C022', 'FILLER', 'file', 'counts 0', 'S'],
  ...['required', 'date', 'amount', 'header', 'trailer', 'optional', 'unsupported'],
];

function damaged(random, text) {
  const all = text.split('\n').filter((line) => !/^\s*(#|$)/.test(line));
  const renumber = (line) => {
    const found = random.pick([...line.matchAll(/\d+/g)]);
    if (!found) return line;
    const number = random.chance(0.6) ? Math.max(Number(found[0]) + random.between(-3, 3), 0) : random.pick(NUMBERS);
    return line.slice(0, found.index) + number + line.slice(found.index + found[0].length);
  };
  const reword = (line) => {
    const words = random.chance(0.5) ? WORDS : random.pick(all).trim().split(/ +/);
    return line.replace(/\S.*/, (rest) => changeValue(random, rest.replace(/ +/g, ' '), ' ', words));
  };
  const indent = (line) => ' '.repeat(random.between(0, 6)) + line.trim();
  const retype = (line) => line.replace(/\b[SX]?9?\(\d+\)\S*/, () => random.pick(PICTURES));
  const changes = [renumber, renumber, retype, reword, reword, indent, (line) => changeBytes(random, line)];
  const changed = repeatedly(random, all, (it) =>
    random.chance(0.2) ? changeOrder(random, it) : changeOne(random, it, random.pick(changes)),
  );
  return random.chance(0.1) ? resave(random, lines(changed)) : lines(changed);
}

/** Says whether the map was taken. A refusal names the file and one of its lines. */
async function isTaken(path, work) {
  const { refusal } = await attempt(work);
  if (refusal === undefined) return true;
  const line = Number(refusal.split(`${basename(path)}:`)[1]?.match(/^\d+(?=: )/)?.[0]);
  const text = readFileSync(path, 'latin1');
  // A file that has lost its `file` line is refused for its name.
  if (!refusal.includes('overrides nothing')) expect(line, refusal).toBeLessThanOrEqual(text.split(/[\r\n]/).length);
  expect(refusal).not.toMatch(/\bundefined\b|\[object |.{2000}/);
  return false;
}

function expectToBePrintable(layouts, name) {
  const layout = allLayouts(layouts).find((it) => it.name === name);
  const text = copybook(name, layout.prefix, layout.records(layouts)).join('\n');
  // A field may be named anything.
  expect(text).not.toMatch(/PIC .*(undefined|NaN|Infinity|\(-)/);
}

async function fuzzGuide(random, save) {
  const name = `${random.pick([...FLAT_KINDS, '999', 'segments', 'segments']).toLowerCase()}.map`;
  const path = save(name, damaged(random, read(name)));
  const parse = name === 'segments.map' ? (entries) => entries.map(parseStructure) : parseGuideMap;
  return `guide ${(await isTaken(path, () => parse(readOutline(path)))) ? 'taken' : 'refused'}`;
}

/** Whatever layout is taken, a claim comes back as it went in or is rejected. */
async function fuzzOverride(random, save) {
  const kind = random.pick([...FLAT_KINDS, 'NCPDP', 'NCPDP']);
  const name = `${kind.toLowerCase()}.layout`;
  const records = read(name).split(/^(?=\w)/m);
  const chosen = random.chance(0.5) ? records.filter((it) => KNOWN_TO_CODE.test(it)) : records.slice(1);
  const path = save(name, damaged(random, random.sample(chosen, random.between(1, 2)).join('')));
  const layouts = dirname(path);
  if (!(await isTaken(path, () => checkLayoutOverrides(layouts)))) return 'override refused';
  expectToBePrintable(layouts, kind);

  const text = synthetic(kind, { claims: kind === 'NCPDP' ? 8 : 2, seed: 23 });
  save('input', text);
  const there = await convert(text, { layouts, edits: random.pick(['guide', 'medicare']) });
  expectSoundReport(there);
  if (!there.files.flat) return 'override taken, file rejected';
  for (const { accepted, number } of fatesOf(there.files['277ca'])) {
    if (accepted) expect(there.files.flat, 'a claim control number').toContain(number);
  }
  const recount = await balance(bytesOf(there.files.flat), { layouts });
  expect(recount).toMatchObject({ findings: [], received: there.accepted });
  const back = await convert(there.files.flat, { layouts });
  expect([errorsOf(back), back.accepted]).toEqual([[], there.accepted]);
  if (there.findingCount === 0 && back.files.x12)
    expect(respelled(segmentsOf(back.files.x12))).toEqual(respelled(segmentsOf(text)));
  await expectToBeReadable(random, there.files.flat, { layouts });
  return `override taken, file ${there.status}`;
}

async function fuzzOwnMap(random, save) {
  const [map, text] = random.pick(OWN_MAPS);
  const path = save('own.layout', damaged(random, map));
  const layouts = dirname(path);
  if (!(await isTaken(path, () => checkLayoutOverrides(layouts)))) return 'own map refused';
  expectToBePrintable(layouts, 'OWN');
  save('input', text);
  const options = random.chance(0.5) ? { layouts, layout: 'own' } : { layouts };
  const report = await validate(bytesOf(text), options);
  expectSoundReport(report);
  await expectToBeReadable(random, text, options);
  return `own map taken, file ${report.status}`;
}

export const fuzz = (random, save) =>
  random.pick([fuzzGuide, fuzzOverride, fuzzOverride, fuzzOwnMap, fuzzOwnMap])(random, save);

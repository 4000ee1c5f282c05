// The imports: providers, code sets and CMS's releases, and the prepayment sheet.
import { existsSync, readdirSync, readFileSync } from 'node:fs';
import { dirname, join } from 'node:path';
import { expect } from 'vitest';
import { openCodeSets, readSet, setPath } from '../../src/edits/code-sets/folder.js';
import { importCodes } from '../../src/edits/code-sets/import.js';
import { validate } from '../../src/index.js';
import { readProviders } from '../../src/operator/providers-csv.js';
import { prepaymentFile } from '../../src/reports/prepayment.js';
import { hcpcs, order } from '../edits/release-samples.js';
import { SHEET } from '../reports/prepayment-samples.js';
import {
  changeBytes,
  changeOne,
  changeOrder,
  changeRecord,
  changeValue,
  repeatedly,
  resave,
  VALUES,
} from './mutators.js';
import { attempt, bytesOf, errorsOf } from './oracles.js';

const PROVIDERS = readFileSync(new URL('../../examples/providers.csv', import.meta.url), 'latin1');
const CODES = (a, b, c) =>
  `Code,Description,Effective date,End date\n${a},"One, made up",2020-01-01,\n${b},Two,1/1/21,12/31/2025\n${c},Three,,\n`;
const RELEASES = [
  ['carc', CODES('1', '45', 'B7')],
  ['cpt', `A title\n\n${CODES('00100', '99213', '0001F')}`],
  ['icd-10-cm', CODES('A99.0', 'E119', 'I10')],
  ['ndc', CODES('99999-0101-25', '99999020101', '9999-0301-01')],
  [
    undefined,
    hcpcs('Z1', 7, 'A side', '2003010120040101        N') +
      hcpcs('J9001', 3, 'A made-up', '201001012026010120251231D') +
      hcpcs('J9001', 4, 'drug'),
  ],
  [undefined, order('A99', 0, 'Heading') + order('A990', 1, 'One, made up') + order('A991', 1, 'Two')],
  [undefined, '0AB00ZZ One, made up\n0AB01ZZ Two\n0AB02ZZ Three\n'],
];
const CELLS = [
  ...VALUES,
  ...[
    '"',
    '""',
    '"a\nb"',
    '"a""b"',
    'a"b',
    '="001"',
    "'001",
    '1.08E+09',
    '45000',
    '2/30/2026',
    '12/31/99',
    '0001-01-01',
  ],
  ...['0000-00-00', '9999-12-31', '1/1/0099', '2026-01-31 00:00', 'End date', 'Code', 'NPI', 'record', 'LINE', 'COUNT'],
];

function damaged(random, text, isFixed = false) {
  const cells = random.chance(0.3) ? text.split(/[,\n]/) : CELLS;
  const changeRow = (row) => (isFixed ? changeRecord(random, row) : changeValue(random, row, ',', cells));
  const changeColumns = (rows) => {
    const columns = changeOrder(random, [...rows[0].split(',').keys()]);
    return rows.map((row) => row && columns.map((at) => row.split(',')[at]).join(','));
  };
  const rows = repeatedly(random, text.trimEnd().split('\n'), (all) =>
    random.pick([
      () => changeOne(random, all, changeRow),
      () => changeOne(random, all, changeRow),
      () => changeOne(random, all, changeRow),
      () => changeOrder(random, all),
      () => changeColumns(all),
      () => changeBytes(random, all.join('\n')).split('\n'),
    ])(),
  );
  let changed = rows.join('\n') + random.pick(['\n', '\n', '']);
  if (!isFixed && random.chance(0.2)) changed = changed.replaceAll(',', random.pick(';\t|'));
  return random.chance(0.2) ? resave(random, changed) : changed;
}

function expectClear(refusal) {
  expect(refusal).not.toMatch(/\bundefined\b|\[object |[\0-\x09\x0B-\x1F]|.{2000}/);
  return 'refused';
}

async function gather(items) {
  const all = [];
  for await (const item of items) all.push(item);
  return all;
}

async function fuzzProviders(random, save) {
  const text = damaged(random, PROVIDERS);
  const read = (name, content) => attempt(() => gather(readProviders(save(name, content), () => undefined)));
  const { result, refusal } = await read('providers.csv', text);
  if (refusal !== undefined) return `providers ${expectClear(refusal)}`;
  for (const it of result) {
    const checked = [it.npi, it.tax_id, it.from_date, it.to_date, it.state, it.zip].join();
    expect(checked).toMatch(/^\d{10},(\d{9})?,\d{8},\d{8},([A-Z]{2})?,(\d{5}|\d{9})?$/);
    expect([it.name, it.street, it.city, ...it.submitters].join()).not.toMatch(/[\0-\x1F]/);
  }
  // Blank rows move the rest across the end of the reader's first piece.
  const [, headings, rest] = /^(NPI[ -!#-~]*\n)([^\r]*)$/.exec(text) ?? [];
  if (headings && random.chance(0.05)) {
    const blanks = random.between(65_300, 65_536) - headings.length;
    const moved = await read('moved.csv', headings + '\n'.repeat(blanks) + rest);
    expect(moved).toEqual({ result: result.map((it) => ({ ...it, line: it.line + blanks })) });
  }
  return 'providers taken';
}

/** A period that lies inside another of its code adds no day, so an import may fold it in. */
function outermost(periods) {
  const holds = (outer, inner) =>
    outer !== inner && outer[0] === inner[0] && outer[1] <= inner[1] && outer[2] >= inner[2];
  return periods.filter((it) => !periods.some((other) => holds(other, it))).map((it) => it.slice(0, 3));
}

async function fuzzCodes(random, save) {
  const [set, clean] = random.pick(RELEASES);
  const path = save('release', damaged(random, clean, set === undefined));
  const folder = join(dirname(path), 'sets');
  if (random.chance(0.5)) importCodes(folder, save('earlier', clean), { set, effective: 20240101 });
  const stored = () =>
    (existsSync(folder) ? readdirSync(folder) : []).map((it) => readFileSync(join(folder, it), 'utf8'));
  const before = stored();
  const options = { set, effective: random.pick([undefined, 20250101, 20250101]), add: random.chance(0.2) };
  const { result, refusal } = await attempt(() => importCodes(folder, path, options));
  if (refusal !== undefined) {
    expect(stored()).toEqual(before);
    return `codes ${expectClear(refusal)}`;
  }
  for (const { set: name } of result) {
    for (const [code, from, to] of readSet(setPath(folder, name)).periods) {
      expect(code).toMatch(/^[ -~]+$/);
      expect(openCodeSets(folder)(name).has(code, from), `${code} from ${from} to ${to}`).toBe(true);
    }
  }
  const inForce = () => result.map(({ set: name }) => outermost(readSet(setPath(folder, name)).periods));
  const after = inForce();
  importCodes(folder, path, options);
  expect(inForce(), 'the same import again').toEqual(after);
  return 'codes taken';
}

async function fuzzPrepayment(random, save) {
  const path = save('prepayment.csv', damaged(random, SHEET));
  const { result, refusal } = await attempt(async () => (await gather(await prepaymentFile(path))).join(''));
  if (refusal !== undefined) return `prepayment ${expectClear(refusal)}`;
  const report = await validate(bytesOf(result));
  expect([report.layout, errorsOf(report)]).toEqual(['PREPAYMENT', []]);
  return 'prepayment taken';
}

export const fuzz = (random, save) => random.pick([fuzzProviders, fuzzCodes, fuzzPrepayment])(random, save);

import { mkdirSync, rmSync, utimesSync, writeFileSync } from 'node:fs';
import { setTimeout } from 'node:timers/promises';
import { expect, test } from 'vitest';
import { coverageVersion } from '../../../src/crossover/coverage.js';
import { CoverageLoad, purgeCoverage, undoLoad } from '../../../src/crossover/eligibility/load.js';
import { validate } from '../../../src/index.js';
import { TO_EBCDIC } from '../../../src/records/code-page.js';
import { generateText } from '../../../src/synthetic/generate.js';
import { handOver } from '../../../src/transport/inbox.js';
import {
  claimgate,
  eligibilityFile,
  fileOf,
  HICN,
  insurer,
  insurerSite,
  ledgerOf,
  linesOf,
  MBI,
  members,
  partners,
  periods,
  person,
  ruleOf,
  send,
} from './eligibility-site.js';

test('adds, changes and deletes are applied in order, and each has its result', async () => {
  const site = await insurerSite();
  const first = await send(site, fileOf({}, { mbi: HICN }, { from: '20230101', to: '20231231' }));
  expect(first).toMatchObject({ verdicts: ['A'], counts: [[3, 3, 0, 0, 0, 0]] });
  expect(await periods(site)).toEqual(['20230101-20231231 HALE', '20250101-99999999 HALE']);

  const updates = [
    [{}, 'UNCHANGED'],
    [{ lastName: 'TATE' }, 'REJECTED'],
    [{ from: '20250701' }, 'REJECTED'],
    [{ action: 'C', to: '20250630' }, 'CHANGED'],
    [{ from: '20250701' }, 'ADDED'],
    [{ action: 'C', from: '20250701', lastName: 'TATE' }, 'CHANGED'],
    [{ action: 'C', from: '20230101', to: '20250101' }, 'REJECTED'],
    [{ action: 'C', from: '20240101' }, 'REJECTED'],
    [{ action: 'D', mbi: HICN }, 'DELETED'],
    [{ action: 'D', mbi: HICN }, 'REJECTED'],
  ];
  expect(await send(site, fileOf(...updates.map(([update]) => update)))).toMatchObject({
    verdicts: ['P'],
    counts: [[10, 1, 2, 1, 1, 5]],
    results: updates.map(([, result]) => result),
    findings: ['3 exists', '4 overlap', '8 overlap', '9 missing', '11 missing'].map((it) =>
      it.replace(' ', ' E01.FROM.'),
    ),
  });
  expect(await periods(site)).toEqual(['20230101-20231231 HALE', '20250101-20250630 HALE', '20250701-99999999 TATE']);
  expect(await periods(site, HICN)).toEqual([]);

  expect(claimgate(site, 'show', '2').stdout).toMatch(/overlaps the one from 20250101 on/);
  expect(claimgate(site, 'coverage', '1eg4-te5-mk73').stdout).toMatch(
    /00101 +SAMPLE MUTUAL +supplemental +production +2025-01-01 +2025-06-30 +HALE, RUTH +1950-03-04/,
  );
  expect(JSON.parse(claimgate(site, 'coverage', MBI, '--json').stdout).coverage[2]).toMatchObject({
    to: null,
    file: 2,
  });
  expect(claimgate(site, 'coverage', HICN)).toMatchObject({
    status: 1,
    stdout: `No eligibility file covers ${HICN}.\n`,
  });
});

test('a bad record is rejected alone', async () => {
  const lines = fileOf({ sex: 'U' }, { mbi: '½½½½½½½½½½½½' }, { mbi: HICN }, {}).split('\n');
  lines[3] = lines[3].replace('00101', '30001');
  lines.splice(5, 0, 'E02 DRUGS');
  const site = await insurerSite();
  expect(await send(site, lines.join('\n'))).toMatchObject({
    verdicts: ['P'],
    results: ['REJECTED', 'REJECTED', 'REJECTED', 'ADDED', 'REJECTED'],
    findings: ['2 E01.SEX.code', '3 E01.MEDICARE-ID.form', '4 E01.COBA-ID.header', '6 E02.unsupported'],
  });
  expect(site.sql('select member_id, coba_id from coverage')).toEqual([{ member_id: MBI, coba_id: '00101' }]);
});

test('a wrong count, a lost trailer or a wrong COBA ID rejects the file, and changes nothing', async () => {
  const site = await insurerSite();
  const good = fileOf({});
  const foreign = ['30001', '00999', '55001'].map((cobaId) => eligibilityFile(cobaId, [person()]));
  expect(await send(site, good.replace('E990000001', 'E990000002'), good.slice(0, 402), ...foreign)).toMatchObject({
    verdicts: ['R', 'R', 'R', 'R', 'R'],
    counts: Array(5).fill([1, 0, 0, 0, 0, 1]),
    faults: [
      'E99.COUNT.count',
      'trailer.missing',
      'E00.COBA-ID.sender',
      'E00.COBA-ID.sender',
      'E00.COBA-ID.claim-based',
    ],
    results: [],
  });
  expect(site.sql('select * from coverage')).toEqual([]);
  expect(site.take('other')).toEqual({});
  expect(claimgate(site, 'show', '1').stdout).toMatch(/the number of E01 records is 1/);
});

test('a file that is sent again, however it is saved, does not bring back what was deleted since', async () => {
  const site = await insurerSite();
  const text = fileOf({});
  const saved = [
    text.replaceAll('\n', '\r\n'),
    text.replaceAll('\n', ''),
    text.replace(/ +\n/g, '\n'),
    `\xEF\xBB\xBF${text}`,
    Buffer.from(Buffer.from(text.replaceAll('\n', '')).map((byte) => TO_EBCDIC['ebcdic-037'][byte])),
  ];
  await send(site, text, fileOf({ action: 'D' }));
  expect((await send(site, ...saved)).faults).toEqual(saved.map(() => 'duplicate'));
  expect(await periods(site)).toEqual([]);
});

test('a rejected file can be replayed, but not over a later one; answers take their data-set names', async () => {
  const site = await insurerSite();
  await send(site, ...['HALE', 'TATE'].map((lastName) => eligibilityFile('00202', [person({ lastName })])));
  const dataSets = { acknowledgment: 'MUTUAL.ACK(+1)', response: 'MUTUAL.RESP(+1)' };
  site.configure({ partners: partners(insurer('00202', { dataSets })) });
  site.replay(2);
  expect(Object.keys((await send(site)).files)).toEqual(['MUTUAL.ACK.G0001V00', 'MUTUAL.RESP.G0001V00']);
  site.replay(1);
  expect(linesOf(Object.values((await send(site)).files), 'ERR').map(ruleOf)).toEqual(['order']);
  expect(await periods(site)).toEqual(['20250101-99999999 TATE']);
});

test('a small file waits for the large one before it', async () => {
  const site = await insurerSite();
  const large = members(6000);
  const last = large.split('\n').at(-3);
  const mbi = last.slice(63, 75).trim();
  site.drop('mutual', 'z-large', large);
  utimesSync(site.path('inbound/mutual/z-large'), 1e9, 1e9);
  expect(await send(site, fileOf({ action: 'D', mbi, from: last.slice(120, 128) }))).toMatchObject({
    counts: [
      [6000, 6000, 0, 0, 0, 0],
      [1, 0, 0, 1, 0, 0],
    ],
  });
  expect(await periods(site, mbi)).toEqual([]);
});

test('uploads are applied in the order in which they ended, and none passes one that cannot be archived', async () => {
  const site = await insurerSite();
  // Each is archived in the folder of its token's day, and the first day's cannot be made.
  for (const [day, action] of [
    ['03', 'A'],
    ['02', 'C'],
    ['01', 'D'],
  ]) {
    mkdirSync(site.path('upload'));
    writeFileSync(site.path('upload/members'), fileOf({ action, groupNumber: day }));
    await handOver(site.path('upload'), site.path('inbound/mutual'), `2026-01-${day}-${'0'.repeat(20)}`);
    await setTimeout(20);
  }
  mkdirSync(site.path('var/archive'), { recursive: true });
  writeFileSync(site.path('var/archive/2026-01-03'), '');
  expect((await site.work()).incidents.last).toMatch(/cannot take a file from inbound\/mutual/);
  expect(site.states()).toEqual([]);
  rmSync(site.path('var/archive/2026-01-03'));
  expect((await send(site)).results).toEqual(['ADDED', 'CHANGED', 'DELETED']);
});

test('a load counts only once it is published, and never for a reader that began before', async () => {
  const site = await insurerSite();
  await send(site, fileOf({}));
  const ledger = await ledgerOf(site);
  const [row] = site.sql('select * from coverage');
  const change = async (fileId, surname) => {
    const load = new CoverageLoad(ledger, fileId, '00101');
    await load.begin();
    await load.apply([{ action: 'C', period: { ...row, file_id: fileId, surname } }]);
    return load;
  };
  const [before, after] = ['HALE', 'TATE'].map((surname) => [`20250101-99999999 ${surname}`]);
  const overtaken = await change(2, 'WEBER');
  const load = await change(3, 'TATE');
  expect(await periods(site)).toEqual(before);
  await expect(overtaken.publish(ledger)).rejects.toThrow('file 3 came later');
  await undoLoad(ledger, 2);
  const version = await coverageVersion(ledger);
  await load.publish(ledger);
  expect([await periods(site, MBI, version), await periods(site)]).toEqual([before, after]);

  // The ledger has no files 3 and 4, as after a purge, and 4 was never published.
  await change(4, 'YOUNG');
  await purgeCoverage(ledger);
  expect(site.sql('select surname, ended_by from coverage')).toEqual([{ surname: 'TATE', ended_by: 0 }]);
});

test('a made-up file covers the patients of the 837P with its seed', async () => {
  const site = await insurerSite();
  const { stdout } = claimgate(site, 'generate', 'eligibility', '--claims', '30', '--seed', '7', '--sender', '30001');
  expect(await validate(Buffer.from(stdout))).toMatchObject({ status: 'accepted', accepted: { units: 30 } });
  const claims = [...generateText({ kind: '837P', claims: 30, seed: 7 })].join('');
  const patients = [...claims.matchAll(/NM1\*IL\*1\*([^*]+)\*[^~]*MI\*(\w{11})~/g)];
  expect(patients.length).toBeGreaterThan(20);
  for (const [, surname, mbi] of patients) expect(stdout).toMatch(new RegExp(`E0130001.{12}A${surname} .*${mbi}`));
  expect(claimgate(site, 'generate', 'eligibility', '--sender', 'ACME').stderr).toMatch(/must be a COBA ID/);
});

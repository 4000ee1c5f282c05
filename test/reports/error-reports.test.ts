import { statSync } from 'node:fs';
import { parse } from 'csv-parse/sync';
import { expect, onTestFinished, test } from 'vitest';
import { readConfig } from '../../src/config/config.js';
import { errorRates, errorRecords, topErrors } from '../../src/operator/error-reports.js';
import { errorRatesCsv } from '../../src/reports/error-reports.js';
import { ertLines, percentage } from '../../src/reports/ert.js';
import { openSite } from '../../src/site/site.js';
import { gatewaySite, ofKind } from '../support/gateway.js';
import { batch, CLAIM, change, transmission, wire } from '../support/ncpdp.js';
import { synthetic } from '../support/run.js';
import { centsOf, FAMILY, group, interchange, ONE_CLAIM, set } from '../support/x12.js';

const sum = (numbers) => numbers.reduce((total, it) => total + it, 0);

async function send(files, settings = {}) {
  const partners = { demo: { ids: ['SUBMITTER01', 'SENDER', '00123'] } };
  const gateway = await gatewaySite({ partners, ...settings });
  for (const [at, text] of files.entries()) {
    gateway.drop('demo', `${at}.edi`, text);
    await gateway.work();
  }
  const site = await openSite(readConfig(gateway.path('claimgate.yaml')));
  onTestFinished(() => site.ledger.destroy());
  async function ert() {
    let text = '';
    for await (const record of errorRecords(site, {})) text += ertLines(record);
    return text.split('\n').slice(0, -1);
  }
  return { gateway, site, ert };
}

/** The record's id, ERT16, ERT17, ERT18, ERT20, ERT23 and ERT24. */
const figures = (line) =>
  [
    [0, 4],
    [123, 132],
    [132, 145],
    [145, 150],
    [180, 184],
    [440, 449],
    [449, 458],
  ]
    .map(([start, end]) => line.slice(start, end).trim().replace(/^0+\B/, '') || '-')
    .join(' ');

/** The totals of 277CAs, and how many claims name each edit. */
function acknowledged(texts) {
  const segments = texts.flatMap((text) => text.split('~').map((it) => it.trim().split('*')));
  // A set's totals follow its submitter's name. Each provider's repeat them.
  const ofSets = texts
    .flatMap((text) => text.match(/NM1\*41\*.*?~HL/gs))
    .flatMap((it) => it.split('~').map((segment) => segment.split('*')));
  const values = (id, code) => ofSets.filter((it) => it[0] === id && it[1] === code).map((it) => it[2]);
  const byEdit = {};
  let named = new Set();
  for (const [id, ...elements] of segments) {
    if (id === 'HL') named = new Set();
    const edit = id === 'STC' && elements[11]?.split(' ')[0];
    if (!edit || named.has(edit)) continue;
    named.add(edit);
    byEdit[edit] = (byEdit[edit] ?? 0) + 1;
  }
  const claimsInError = sum(values('QTY', 'AA').map(Number));
  const cents = sum([...values('AMT', 'YU'), ...values('AMT', 'YY')].map((it) => Number(centsOf(it))));
  const claims = claimsInError + sum(values('QTY', '90').map(Number));
  return { byEdit, totals: { claims, claimsInError, charges: (cents / 100).toFixed(2) } };
}

test("the reports' figures equal the 277CAs'", async () => {
  const flood = synthetic('837P', { seed: 1, claims: 1200, faultRate: 0.9, claimsPerSet: 500 });
  const badProvider = synthetic('837P', { seed: 2, claims: 40 }).replace(
    /(NM1\*85\*.*?~N3\*)[^~]*/,
    `$1${'A'.repeat(56)}`,
  );
  const first = synthetic('837P', { seed: 3, claims: 20, controlNumber: 701 });
  const again = first.replace('*000000701*', '*000000702*').replace('IEA*1*000000701', 'IEA*1*000000702');
  const institutional = synthetic('837I', { seed: 4, claims: 50, faultRate: 0.3 });
  const { gateway, site, ert } = await send([flood, badProvider, first, again, institutional]);
  expect(gateway.sql('select finding_count as count from files where id = 1')[0].count).toBeGreaterThan(1000);
  const acks = ofKind(gateway.take('demo'), '277ca');
  expect(acks).toHaveLength(5);

  for (const workload of ['12301', '12302']) {
    const { totals, byEdit } = acknowledged(acks.filter((text) => text.slice(35, 40) === workload));
    expect(await errorRates(site, { workload })).toMatchObject([{ submitter: 'SUBMITTER01', ...totals }]);
    const top = await topErrors(site, { workload });
    expect(top).toHaveLength(Math.min(10, Object.keys(byEdit).length));
    for (const { edit, claimsInError } of top) expect(claimsInError, edit).toBe(byEdit[edit]);
    const counts = top.map(({ occurrences }) => occurrences);
    expect(counts).toEqual(counts.toSorted((a, b) => b - a));
  }

  const { totals, byEdit } = acknowledged(acks);
  const rows = gateway.sql(
    'select edit, sum(units_in_error) as claims from error_records where edit is not null group by 1',
  );
  expect(Object.fromEntries(rows.map(({ edit, claims }) => [edit, claims]))).toEqual(byEdit);
  expect(byEdit['X222.2300.CLM.duplicate']).toBe(20);
  expect(byEdit['X222.2010AA.N301.too-long']).toBeGreaterThan(1);
  const lines = await ert();
  expect(new Set(lines.map(({ length }) => length))).toEqual(new Set([500]));
  const headers = lines.filter((line) => line.startsWith('ERTH'));
  expect(sum(headers.map((line) => Number(line.slice(449, 458))))).toBe(totals.claimsInError);
  expect(sum(headers.map((line) => Number(line.slice(180, 184))))).toBe(
    gateway.sql('select sum(finding_count) as count from files')[0].count,
  );
});

const BAD_NORTH = interchange([
  group([set(FAMILY.with(FAMILY.indexOf('N3*1 REED WAY'), `N3*${'SECRET'.repeat(10)}`))]),
]);

test("a provider's fault occurs once, rejects each of its claims, and shows no data", async () => {
  const lines = await (await send([BAD_NORTH])).ert();
  expect(lines.map(figures)).toEqual(['ERTH 7 12700 7143 1 - 5', 'ERTD 7 12700 0 1 1 5']);
  expect(lines[1]).toMatch(/^ERTD837 {2}PSUBMITTER01 {4}12302 {10}20260115093000000000700501P\d{26}1 {29}/);
  expect(lines.join()).not.toContain('SECRET');
});

test.each([
  ['set', (text) => text.replace(/SE\*\d+/, 'SE*99'), '1'],
  ['group', (text) => text.replace('GE*1', 'GE*2'), '-'],
  ['interchange', (text) => text.replace('IEA*1', 'IEA*2'), '-'],
])('all claims of a rejected %s are in error', async (_, spoil, number) => {
  const { ert } = await send([spoil(interchange([group([set(FAMILY)])]))]);
  expect((await ert()).map(figures)).toEqual(['ERTH 7 12700 10000 1 - 7', `ERTD 7 12700 0 1 ${number} 7`]);
});

test('NCPDP counts transmissions, and a duplicate batch fails whole', async () => {
  const bad = change(CLAIM, 'DE20251201', 'DE20251301');
  const text = wire(batch([transmission([bad, bad], 'A'), transmission([CLAIM], 'B')]));
  const lines = await (await send([text, text])).ert();
  expect(lines[0]).toMatch(/^ERTHNCPDPNSENDER {9}16013 {10}202601150930000000042D\.0 {2}P/);
  expect(lines.map(figures)).toEqual([
    ...['ERTH 2 16710 5000 2 - 1', 'ERTD 2 16710 0 2 - 1'],
    ...['ERTH 2 16710 10000 3 - 2', 'ERTD 2 16710 0 1 - 2', 'ERTD 2 16710 0 2 - 1'],
  ]);
});

test('a count too large for ERT20 goes on in further records', async () => {
  const { gateway, ert } = await send([BAD_NORTH]);
  gateway.sql('update error_records set occurrences = 20000 where edit is not null');
  expect((await ert()).slice(1).map(figures)).toEqual([
    'ERTD 7 12700 0 9999 1 5',
    'ERTD 0 0 0 9999 1 0',
    'ERTD 0 0 0 2 1 0',
  ]);
});

test('an envelope of nonsense still gives whole records', async () => {
  const lines = await (await send([BAD_NORTH.replace('*260115*0930*', '*26AB15*09:0*')])).ert();
  expect(lines[0].slice(40, 52)).toBe(' '.repeat(12));
  expect(lines[0]).toHaveLength(500);
});

test('a replay replaces the records, and a purge removes them', async () => {
  const file = interchange([group([set(ONE_CLAIM)])]);
  const { gateway, site } = await send([file], { partners: { demo: { ids: ['OTHER'] } } });
  expect(await errorRates(site, {})).toMatchObject([{ claims: 1, claimsInError: 1 }]);
  gateway.configure({ partners: { demo: { ids: ['SUBMITTER01'], sends: ['276'] } }, duplicateWindowDays: 0 });
  gateway.replay(1);
  await gateway.work();
  expect(await topErrors(site, {})).toMatchObject([{ edit: 'X12.GS01.allowed', occurrences: 1, claimsInError: 1 }]);
  expect(gateway.run('purge --older-than 0 --force')).toMatchObject({ status: 0 });
  expect(gateway.sql('select * from error_records')).toEqual([]);
});

test('a period is in days of the configured zone, and test files stand apart', async () => {
  const files = [BAD_NORTH, synthetic('837P', { claims: 2, test: true })];
  const { gateway, site } = await send(files, { timeZone: 'America/New_York' });
  gateway.sql("update files set received_at = '2026-02-01T04:59:59.999Z'");
  expect(await errorRates(site, { since: '2026-01-31', until: '2026-01-31' })).toMatchObject([{ claims: 7 }]);
  expect(await errorRates(site, { test: true })).toMatchObject([{ claims: 2, percentage: '0.00' }]);
  for (const filter of [{ since: '2026-02-01' }, { until: '2026-01-30' }, { workload: '12301' }])
    expect(await errorRates(site, filter)).toEqual([]);
  await expect(errorRates(site, { until: '2026-02-30' })).rejects.toThrow('until must be a date');
  await expect(errorRates(site, { since: '2026-02-02', until: '2026-02-01' })).rejects.toThrow('before it starts');
});

test('the commands write the reports', async () => {
  const { gateway, ert } = await send([BAD_NORTH]);
  expect(parse(gateway.run('report error-rate --workload 12302').stdout).slice(1)).toEqual([
    ['12302', 'SUBMITTER01', '837P', '7', '127.00', '5', '71.43'],
  ]);
  expect(parse(gateway.run('report top-errors --since 2020-01-01').stdout)[1].slice(0, 3)).toEqual([
    '12302',
    'X222.2010AA.N301.too-long',
    '1',
  ]);
  expect(gateway.run('report ert --out errors.ert')).toMatchObject({ status: 0, stdout: '' });
  expect(gateway.read('errors.ert')).toBe(`${(await ert()).join('\n')}\n`);
  expect(gateway.run('report ert --until yesterday --out errors.ert').status).toBe(2);
  expect(gateway.read('errors.ert')).toHaveLength(1002);
  expect(statSync(gateway.path('errors.ert')).mode & 0o777).toBe(0o600);
});

test.each([
  ['00123', '00123\t'],
  ['123456789012345', '123456789012345\t'],
  ['1E5', '1E5\t'],
  ['MAR1', 'MAR1\t'],
  ['=1+1', "'=1+1"],
  ['@SUM(A1)', "'@SUM(A1)"],
  ['A,"B', 'A,"B'],
])('the id %s stays text', (id, cell) => {
  const [, row] = parse(errorRatesCsv([{ workload: id, submitter: id }]));
  expect(row.slice(0, 2)).toEqual([cell, cell]);
});

test('a percentage is rounded', () => {
  expect([percentage(2, 3), percentage(1, 800), percentage(0, 0)]).toEqual(['66.67', '0.13', '0.00']);
});

import { existsSync, writeFileSync } from 'node:fs';
import { userInfo } from 'node:os';
import { parse } from 'csv-parse/sync';
import { expect, test } from 'vitest';
import { EDITS } from '../../src/edits/describe.js';
import { editStatus } from '../../src/edits/switches.js';
import { editReport } from '../../src/reports/edit-status.js';
import { gatewaySite, until } from '../support/gateway.js';
import { CONFIG, claims, operatorSite } from '../support/operator.js';
import { workspace } from '../support/workspace.js';
import { withElement } from '../support/x12.js';

const PICTURE = 'X12.number.picture';
const MBI = 'NCPDP.302-C2.mbi';
const misfit = (seed) => withElement(claims(seed, { claims: 1 }), 'SV1', 4, '1.2345');
const LOADED = { hasProviders: true, edits: 'medicare', codeSets: () => ({ has: () => true }), switches: [] };

test('list and show need no configuration, and make nothing', () => {
  const { run, list } = workspace();
  const { edits } = JSON.parse(run('edits list --json').stdout);
  expect(edits.map(({ id }) => id)).toEqual(EDITS.map(({ id }) => id));
  expect(run('edits list').stdout).toMatch(/^NCPDP\.302-C2\.mbi +medicare +on +on +07 /m);
  expect(run('edits show X222.2320.CAS01.code').stdout).toMatch(/CMS's reference +X222\.299\.2320\.CAS01\.020/);
  expect(list()).toEqual([]);
});

test('an edit is inactive without its code set, or above the level', () => {
  const entry = { id: 'X222.test', level: 'hipaa', codeSet: 'hcpcs', electronicOnly: true };
  expect(editStatus(entry, LOADED)).toMatchObject({ electronic: 'on', paper: 'skipped' });
  expect(editStatus(entry, { ...LOADED, codeSets: () => undefined })).toMatchObject({
    electronic: 'inactive',
    inactive: 'code set hcpcs is not loaded',
  });
  expect(editStatus(entry, { ...LOADED, edits: 'guide' }).inactive).toBe('the configured level is guide');
});

test('a switch that cannot be made is refused, with its cause', () => {
  const { refusal, run, list } = operatorSite();
  expect(refusal(`edits disable ${MBI}`)).toContain('--reason');
  expect(refusal(`edits disable ${MBI} --reason=`)).toContain('--reason is empty');
  expect(refusal('edits disable X222.nothing --reason x')).toContain('there is no edit "X222.nothing"');
  expect(refusal('edits disable X222.2300.CLM02.decimals --reason x')).toContain('always applies');
  expect(refusal('edits disable X222.2400.SV104.decimals --reason x')).toContain(`part of ${PICTURE}`);
  expect(run('report edit-changes --quarter 2026Q5').stderr).toContain('Expected a quarter');
  expect(list()).toEqual(['claimgate.yaml']);
});

test('validate --config follows the switch for its medium, and makes no ledger', () => {
  const { json, run, path } = operatorSite(`edits: guide\n${CONFIG}`);
  writeFileSync(path('a.edi'), misfit(1));
  const status = (flags = '') => run(`validate a.edi --config claimgate.yaml ${flags}`).status;
  expect([status(), existsSync(path('var/ledger.db'))]).toEqual([1, false]);
  expect(json(`edits disable ${PICTURE} --medium electronic --reason testing`)).toMatchObject({
    changed: true,
    electronic: 'off',
    paper: 'on',
    history: [{ medium: 'electronic', enabled: false, actor: userInfo().username, reason: 'testing' }],
  });
  expect([status(), status('--paper K'), run('validate a.edi').status]).toEqual([0, 1, 1]);
  expect(json(`edits enable ${PICTURE} --medium paper --reason again`)).toMatchObject({
    changed: false,
    history: [{}],
  });
  expect(parse(run('report edit-changes').stdout, { columns: true })[0]).toMatchObject({
    'Edit Code': PICTURE,
    'Current EMC': 'Inactive',
    Reason: 'testing',
  });
});

test("a running gateway follows the switches of each mailbox's medium", async () => {
  const ids = ['SUBMITTER01'];
  const site = await gatewaySite({
    edits: 'guide',
    partners: { demo: { ids }, keyed: { ids: ['KEYED'], paper: 'K' } },
  });
  await site.start().logs('gateway started');
  let sent = 0;
  async function verdict(mailbox) {
    const text = claims(++sent, { claims: 1, sender: mailbox === 'demo' ? ids[0] : 'KEYED' });
    site.drop(mailbox, `${sent}.edi`, withElement(text, 'SV1', 4, '1.2345'));
    return until(() => site.sql('select verdict from files where id = ?', sent)[0]?.verdict);
  }
  const verdicts = async () => [await verdict('demo'), await verdict('keyed')];
  expect(await verdicts()).toEqual(['rejected', 'rejected']);
  site.run(`edits disable ${PICTURE} --medium paper --reason a`);
  expect(await verdicts()).toEqual(['rejected', 'accepted']);
  site.run(`edits disable ${PICTURE} --reason b`);
  site.run(`edits enable ${PICTURE} --medium paper --reason c`);
  expect(await verdicts()).toEqual(['accepted', 'rejected']);
});

test('the reports have each change of the quarter, and what is off the standard', () => {
  const switches = [
    [PICTURE, 'paper', false, '2026-03-31', 'old'],
    [MBI, 'both', false, '2026-04-01', '=1+1'],
    [MBI, 'both', true, '2026-06-30', 'back'],
    [PICTURE, 'paper', true, '2026-07-01', 'later'],
  ].map(([edit, medium, enabled, at, reason]) => ({ edit, medium, enabled, at, reason, actor: 'ann' }));
  const rows = (report, quarter) => parse(editReport(report, { ...LOADED, switches }, quarter, (at) => at)).slice(1);
  expect(rows('edit-changes', '2026Q2').map((row) => row.slice(1, 11).join())).toEqual([
    `${PICTURE},Active,Active,Active,Inactive,Active,Active,ann,2026-03-31,old`,
    `${MBI},Active,Active,Active,Active,Active,Active,ann,2026-04-01,'=1+1`,
    `${MBI},Active,Active,Active,Active,Inactive,Inactive,ann,2026-06-30,back`,
  ]);
  expect(rows('edit-changes', '2026Q4')).toEqual([]);
  expect(rows('edit-status', '2026Q4').map((row) => row[1])).toEqual(EDITS.map(({ id }) => id));
});

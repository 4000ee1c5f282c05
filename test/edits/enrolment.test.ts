import { writeFileSync } from 'node:fs';
import { expect, test } from 'vitest';
import { EnrolmentCheck, isConfirmed } from '../../src/edits/enrolment/check.js';
import { gatewaySite, ofKind } from '../support/gateway.js';
import { BODIES, fileOf } from '../support/medicare.js';
import { batch, NPI, transmission, wire } from '../support/ncpdp.js';
import { synthetic } from '../support/run.js';
import { claim, claimsIn, file, HEADER, line, provider, segmentsOf, subscriber } from '../support/x12.js';

const BILLING = '1681320952';
const TAX_ID = provider(1)
  .find((it) => it.startsWith('REF*EI'))
  .slice(7);
const [KNOWN, STRANGER] = ['1234567893', '1245319599'];
const HEADINGS = 'NPI,Tax id,Effective date,End date,Submitters';

async function siteWith(rows, settings = {}) {
  const site = await gatewaySite({ edits: 'medicare', duplicateWindowDays: 0, ...settings });
  site.enrol = (list) => {
    writeFileSync(site.path('providers.csv'), [HEADINGS, ...list].join('\n'));
    expect(site.run('providers import providers.csv')).toMatchObject({ status: 0, stderr: '' });
  };
  site.send = async (text) => {
    site.drop('demo', 'claims.edi', text);
    await site.work();
    const errors = site.sql(
      "select edit, detail from findings where file_id = (select max(id) from files) and severity = 'error'",
    );
    const answers = site.take('demo');
    return {
      errors: errors.map(({ edit, detail }) => `${JSON.parse(detail).claim} ${edit}`),
      findings: errors.map(({ detail }) => JSON.parse(detail)),
      statuses: segmentsOf(ofKind(answers, '277ca')[0], 'STC').filter((it) => /^STC\*A[78]/.test(it)),
      response: ofKind(answers, 'response')[0],
      passed: claimsIn(ofKind(site.take('mcs'), 'flat')[0]),
    };
  };
  if (rows) site.enrol(rows);
  return site;
}

const on = (date, segments) => segments.map((it) => it.replace('20251110', date));
const rendering = (npi) => `NM1*82*1*ROE*ANN****XX*${npi}`;
const claimsOf = (...claims) =>
  file([...HEADER, ...provider(1), ...subscriber(2, 1, 'ASH'), ...claims.flat()]).replace('IDASH', '1EG4TE5MK73');
const twoLines = (id, first, second, ofClaim = []) => [...claim(id, 2).slice(0, 2), ...ofClaim, ...first, ...second];

test('the edits are inactive until providers are imported, and then each claim is judged by its own dates', async () => {
  const site = await siteWith(undefined);
  const text = claimsOf(
    on('20241231', claim('BEFORE')),
    on('20250101', claim('FIRST')),
    on('20250630', claim('LAST')),
    on('20250701', claim('GAP')),
    twoLines('ASTRIDE', on('20250630', line(1, 1)), on('20250701', line(2, 1))),
    claim('AGAIN'),
  );
  const state = () => JSON.parse(site.run('edits show X222.2010AA.NM109.enrolled --json').stdout);
  expect((await site.send(text)).passed).toHaveLength(6);
  expect(state()).toMatchObject({ electronic: 'inactive', inactive: 'no providers are imported' });

  site.enrol([
    `${BILLING},${TAX_ID},2025-01-01,2025-06-30,SUBMITTER01`,
    `${BILLING},${TAX_ID},2025-10-01,,SUBMITTER01`,
  ]);
  const { errors, passed, statuses, findings } = await site.send(text);
  expect(state().electronic).toBe('on');
  expect(passed).toEqual(['FIRST', 'LAST', 'AGAIN']);
  expect(errors).toEqual(['BEFORE', 'GAP', 'ASTRIDE'].map((id) => `${id} X222.2010AA.NM109.enrolled`));
  expect(statuses.map((it) => it.split('*')[1])).toEqual(Array(3).fill('A7:562:85'));
  expect(findings[2].message).toBe(`NM109 is "${BILLING}", which is not enrolled on the date of service, 20250701.`);
});

test('the tax id and the submitter are those of the date of service, and each edit has its switch', async () => {
  const site = await siteWith([
    `${BILLING},999999999,2025-01-01,2025-01-31,SUBMITTER01`,
    `${BILLING},${TAX_ID},2025-02-01,2025-02-28,OTHER ANOTHER`,
    `${BILLING},${TAX_ID},2025-03-01,2025-03-31,OTHER SUBMITTER01`,
    `${BILLING},,2025-04-01,,`,
  ]);
  const text = claimsOf(...['TAX', 'LINK', 'SECOND', 'ANY'].map((id, at) => on(`20250${at + 1}15`, claim(id))));
  const { errors, passed, statuses, findings } = await site.send(text);
  expect(errors).toEqual(['TAX X222.2010AA.REF02.enrolled', 'LINK X222.2010AA.NM109.submitter']);
  expect(passed).toEqual(['SECOND', 'ANY']);
  expect(statuses.map((it) => it.match(/A8:\d+:85/g))).toEqual([['A8:562:85', 'A8:128:85'], ['A8:496:85']]);
  expect(findings.map(({ cmsEdit }) => cmsEdit)).toEqual([undefined, 'X222.087.2010AA.NM109.050']);
  expect(statuses.join()).not.toContain('999999999');

  expect(site.run('edits disable X222.2010AA.NM109.submitter --reason trial').status).toBe(0);
  expect((await site.send(text)).passed).toEqual(['LINK', 'SECOND', 'ANY']);
  site.configure({ edits: 'hipaa', duplicateWindowDays: 0 });
  expect((await site.send(text)).passed).toHaveLength(4);
});

test('a rendering provider is enrolled for its own lines, and a bad NPI draws one finding', async () => {
  const site = await siteWith([`${BILLING},,,,`, `${KNOWN},,2025-11-01,,`]);
  const early = on('20251031', line(2, 1));
  const { errors, passed, statuses } = await site.send(
    claimsOf(
      twoLines('CLAIM', line(1, 1), line(2, 1), [rendering(STRANGER)]),
      twoLines('EARLY', line(1, 1), early, [rendering(KNOWN)]),
      twoLines('RELIEVED', line(1, 1), [...early, rendering(BILLING)], [rendering(KNOWN)]),
      twoLines('LINE', [...line(1, 1), rendering(STRANGER)], line(2, 1), [rendering(KNOWN)]),
      twoLines('DIGIT', line(1, 1), line(2, 1), [rendering('1234567890')]),
      on('20251031', claim('NONE')),
    ),
  );
  expect(errors).toEqual([
    'CLAIM X222.2310B.NM109.enrolled',
    'EARLY X222.2310B.NM109.enrolled',
    'LINE X222.2420A.NM109.enrolled',
    'DIGIT X222.rendering.NM109.npi',
  ]);
  expect(passed).toEqual(['RELIEVED', 'NONE']);
  expect(statuses.map((it) => it.split('*')[1])).toEqual(Array(4).fill('A7:562:82'));
});

test('an 837I and a pharmacy are held to it too, and what was rejected may be sent again', async () => {
  const site = await siteWith([`${STRANGER},,,,`], {
    duplicateWindowDays: 30,
    partners: { demo: { ids: ['SUBMITTER01', 'SENDER'] } },
  });
  const [institutional, pharmacy] = [fileOf('837I', BODIES['837I']), wire(batch([transmission()]))];
  expect((await site.send(institutional)).errors).toEqual(['A X223.2010AA.NM109.enrolled']);
  const unknown = await site.send(pharmacy);
  expect(unknown.errors).toEqual(['REF1 NCPDP.201-B1.enrolled']);
  expect(unknown.response).toContain(wire('|FB50'));

  site.enrol([`${BILLING},,,,`, `${NPI},,,,SUBMITTER01`]);
  expect((await site.send(institutional)).errors).toEqual([]);
  const unlinked = await site.send(pharmacy);
  expect(unlinked.errors).toEqual(['REF1 NCPDP.201-B1.submitter']);
  expect(unlinked.response).toContain(wire('|FB6Y'));

  expect(site.run('edits disable NCPDP.201-B1.submitter --reason trial').status).toBe(0);
  expect((await site.send(pharmacy)).errors).toEqual([]);
  expect(site.sql('select accepted_units as units from files order by id').map(({ units }) => units)).toEqual([
    0, 0, 1, 0, 1,
  ]);
});

test('a large file, in its thread, loses only the claims of the provider that is not enrolled', async () => {
  const text = synthetic('837P', { claims: 5200, edits: 'medicare' });
  const npis = [...new Set([...text.matchAll(/NM1\*8[25]\*[^~]*\*XX\*(\d{10})/g)].map(([, npi]) => npi))];
  const site = await siteWith(npis.slice(1).map((npi) => `${npi},,,,`));
  site.drop('demo', 'large.edi', text);
  await site.start(['--once']).ended;
  const fates = site.sql(
    'select provider = ? as stranger, accepted, count(*) as claims from claims group by 1, 2',
    npis[0],
  );
  expect(text.length).toBeGreaterThan(2 ** 20);
  expect(fates.map(({ stranger, accepted }) => [stranger, accepted])).toEqual([
    [0, 1],
    [1, 0],
  ]);
  expect(fates[0].claims + fates[1].claims).toBe(5200);
});

test('a provider that is taken on trust is noted once, and is in doubt unless one period covers its dates', () => {
  const enrolment = new EnrolmentCheck(new Map());
  for (const date of [20250301, 20250101, 20250601]) expect(enrolment.passes(KNOWN, date, 'enrolled')).toBe(true);
  expect(enrolment.assumptions).toEqual([
    { npi: KNOWN, topic: 'enrolled', value: '', first: 20250101, last: 20250601 },
  ]);
  const period = (from, to) => ({ from, to, taxId: '', submitters: [] });
  expect(isConfirmed(enrolment.assumptions[0], [period(20250101, 20250601)])).toBe(true);
  expect(isConfirmed(enrolment.assumptions[0], [period(0, 20250201), period(20250401, 20259999)])).toBe(false);
});

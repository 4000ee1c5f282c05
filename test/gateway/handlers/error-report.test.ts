// Reports on claims that the BCRC itself was to cross, so that the ledger has only their originals.
import { describe, expect, test } from 'vitest';
import { suppressionOf } from '../../../src/crossover/errors/notice-rules.js';
import { dismiss, replayFile } from '../../../src/operator/actions.js';
import { claimStories } from '../../../src/operator/claims.js';
import { countCrossovers } from '../../../src/operator/crossovers.js';
import { purge } from '../../../src/operator/purge.js';
import { closeAndReconcile } from '../../../src/operator/reconciliation.js';
import { readStatus } from '../../../src/operator/status.js';
import { TO_EBCDIC } from '../../../src/records/code-page.js';
import { ofKind, SETTINGS } from '../../support/gateway.js';
import { changed, fileOf } from '../../support/medicare.js';
import { batch, wire } from '../../support/ncpdp.js';
import {
  accountsIn,
  CLAIMS,
  errorReport,
  errorSite,
  NORTH,
  PARTNERS,
  REFERENCE,
  rowsOf,
  SENTENCE,
  SOUTH,
} from './error-site.js';

const MEMBERS = { A: 'IDASH', B: 'IDBIRCH', C: 'IDCEDAR', D: 'IDDOGWOOD' };

async function withClaims(settings) {
  const here = await errorSite(settings);
  await here.send('demo', CLAIMS);
  for (const mailbox of ['demo', 'mcs']) here.take(mailbox);
  return {
    ...here,
    about: (account, more) => ({ number: here.numberOf(account), member: MEMBERS[account], ...more }),
    history: async (account) => (await claimStories(here.site, account)).claims[0].crossovers,
  };
}

test.each([
  ['222', '000100', '00101', 'P', 'duplicate'],
  ['222', '00010', '00101', 'P', 'duplicate'],
  ['222', '000110', '00101', 'P', undefined],
  ['222', '000120', '00101', 'P', undefined],
  ['333', '000100', '00101', 'P', 'duplicate'],
  ['333', '000110', '00101', 'P', 'duplicate'],
  ['333', '000120', '00101', 'P', 'duplicate'],
  ['333', '00010', '00101', 'P', undefined],
  ['111', '000100', '00101', 'P', undefined],
  ['222', 'N22225', '00101', 'P', 'N22225'],
  ['333', 'N22225', '00101', 'P', undefined],
  ['111', 'X', '88999', 'P', undefined],
  ['111', 'X', '89000', 'P', 'cost-plan'],
  ['333', 'X', '89999', 'P', 'cost-plan'],
  ['111', 'X', '00101', 'T', 'test'],
])('source %s, code %s, COBA ID %s and mode %s are suppressed as %s', (source, code, coba_id, usage, expected) => {
  expect(suppressionOf({ source, code, coba_id, usage })).toBe(expected);
});

describe("a claims system's report", () => {
  test('gives each provider one notice of its own claims, marks them, and does so only once', async () => {
    const here = await withClaims();
    await here.enrol(NORTH, ['AGENT01']);
    const report = errorReport([
      here.about('A', { source: '222', code: 'H20600', description: 'BAD ZIP CODE' }),
      here.about('A', { source: '222', code: 'H20601', description: 'BAD STATE' }),
      here.about('D', { cobaId: '0000055001' }),
      here.about('B', { source: '111', code: 'FLAT1', description: 'SHORT RECORD' }),
    ]);
    await here.send('mcs', report);
    const notices = here.take('demo');
    expect(Object.keys(notices)).toEqual([`00000002-${SOUTH}.notice`, `00000002-${NORTH}.notice`]);
    const [south, north] = Object.values(notices);
    const items = (account, name, charge) => `
Claim (ICN/DCN):           ${here.numberOf(account)}
Medicare beneficiary id:   ID${name}
Beneficiary name:          ${name}, ANN
Patient control number:    ${account}
Date of service:           2025-11-10
Date processed:            2026-01-20
Charge:                    $${charge}
Insurer (COBA ID):         55001`;
    expect(north.replace(/^\d{4}-\d\d-\d\d$/m, 'TODAY')).toBe(`MEDICARE CLAIMS NOT CROSSED OVER
TODAY

NORTH CLINIC
NPI ${NORTH}
1 REED WAY
HOLLIN, MD 21208

${SENTENCE}
You may need to bill the supplemental insurer yourself.
${items('A', 'ASH', '1.00')}
Rejection code:            H20600
Description:               BAD ZIP CODE
Rejection code:            H20601
Description:               BAD STATE
${items('B', 'BIRCH', '2.00')}
`);
    expect(accountsIn(south)).toEqual(['D']);
    expect(south).toMatch(/Rejection code: +H10012\nDescription: +NOT OURS\n/);
    expect(here.take('mcs')).toEqual({
      '00000002-errors.csv':
        'coba_id,mode,outcome,notice,claims,amount\r\n55001,production,failed,sent,2,3.00\r\n55001,production,rejected,sent,1,8.00\r\n',
    });
    expect(here.sql('select kind from files where id = 2')).toEqual([{ kind: 'DER-P' }]);
    expect(await here.history('C')).toEqual([]);

    await here.send('mcs', report);
    expect(here.take('demo')).toEqual({});
    expect(rowsOf(ofKind(here.take('mcs'), 'csv')[0])).toEqual([
      '55001,production,failed,reported before,2,3.00',
      '55001,production,rejected,reported before,1,8.00',
    ]);
    expect(await here.history('D')).toMatchObject([
      { cobaId: '55001', state: 'rejected', fileId: 2, errors: [{ code: 'H10012', mailbox: 'demo' }] },
    ]);
    expect((await countCrossovers(here.site, {})).elsewhere.map(({ amount }) => amount)).toEqual(['3.00', '8.00']);
    expect(here.states()).toEqual(['done', 'done', 'done']);
    expect(JSON.stringify(here.sql('select detail from events'))).not.toMatch(/ASH|BIRCH|DOGWOOD/);
  });

  test('that is suppressed sends no notice and marks no claim, but finance counts it', async () => {
    const here = await withClaims();
    const details = [
      here.about('A', { source: '222', code: '000100' }),
      here.about('B', { source: '222', code: 'N22225' }),
      here.about('C', { cobaId: '89001' }),
      here.about('D', { reference: REFERENCE.replace('PO', 'TO') }),
    ];
    await here.send('mcs', errorReport(details));
    expect(here.take('demo')).toEqual({});
    for (const account of 'ABCD') expect(await here.history(account)).toEqual([]);
    expect(rowsOf(ofKind(here.take('mcs'), 'csv')[0])).toEqual([
      '55001,production,failed,suppressed: duplicate,1,1.00',
      '55001,production,failed,suppressed: N22225,1,2.00',
      '55001,test,rejected,suppressed: test,1,8.00',
      '89001,production,rejected,suppressed: cost plan,1,4.00',
    ]);

    // A reference from before 2011 ends with its T.
    await here.send('mcs', errorReport([here.about('B', { reference: REFERENCE.replace('PO', 'T') })]));
    expect([here.take('demo'), await here.history('B')]).toEqual([{}, []]);

    await here.send('mcs', errorReport([details[0], here.about('A')]));
    expect(ofKind(here.take('demo'), 'notice')).toEqual([expect.not.stringContaining('000100')]);
  });

  test("has Part A's medical record number, and a prescription's items, from their originals", async () => {
    const here = await errorSite({ partners: { demo: { ids: ['SUBMITTER01', 'SENDER'] } } });
    await here.send(
      'demo',
      fileOf('837I', changed('837I', [['HI*ABK', 'REF*EA*MRN77~HI*ABK']])).replaceAll('12302', '12301'),
    );
    await here.send('demo', wire(batch()));
    await here.send('fiss', errorReport([{ number: here.numberOf('A'), member: '1EG4TE5MK73' }]));
    await here.send('vms', errorReport([{ number: here.numberOf('501'), member: '1EG4TE5MK73' }], 'NCPDP'));
    const [hospital, pharmacy] = ofKind(here.take('demo'), 'notice');
    expect(hospital).toMatch(/Medical record number: +MRN77\nPatient control number: +A\nDate of service: +2025-11-10/);
    expect(pharmacy).toMatch(
      /id: +1EG4TE5MK73\nBeneficiary name: +DOE, LISA\nPrescription number: +501\nDate of service: +2025-12-05/,
    );
  });

  test('is read however it was saved', async () => {
    const here = await withClaims();
    const saved = [
      (text) => text.replaceAll('\n', '\r\n'),
      (text) => text.replaceAll('\n', ''),
      (text) => text.replace(/ +\n/g, '\n').trimEnd(),
      (text) => `\xEF\xBB\xBF${text}`,
      (text) => Buffer.from(`\uFEFF${text}`, 'utf16le'),
      (text) => Buffer.from(text.replaceAll('\n', '')).map((byte) => TO_EBCDIC['ebcdic-037'][byte]),
    ];
    for (const [at, save] of saved.entries())
      here.drop('mcs', `${at}.der`, save(errorReport([here.about('A', { cobaId: `0010${at}` })])));
    await here.work();
    const notices = ofKind(here.take('demo'), 'notice').map((text) => text.replace(/0010\d\n/, ''));
    expect(notices).toEqual(saved.map(() => notices[0]));
    expect(notices[0]).toContain('NOT OURS\n');
    expect(new Set(here.states())).toEqual(new Set(['done']));
  });

  test('is held for an unknown claim while the rest goes on, and a replay repeats nothing', async () => {
    const here = await withClaims();
    const id = await here.send('mcs', errorReport([here.about('A'), { number: '9926001000001', member: 'IDLATE' }]));
    expect(ofKind(here.take('demo'), 'notice').map(accountsIn)).toEqual([['A']]);
    expect(rowsOf(ofKind(here.take('mcs'), 'csv')[0])).toContain('55001,production,rejected,unknown claim,1,0.00');
    expect((await readStatus(here.site)).held).toMatchObject([{ id, hold: 'unmatched' }]);
    expect(here.sql('select edit from findings where file_id = ? order by ordinal', id)).toEqual([
      { edit: expect.stringMatching(/^DER-.\.DETAIL\.CLAIM\.known$/) },
    ]);

    here.sql("update claims set control_number = '9926001000001' where account = 'B'");
    await replayFile(here.site, id, 'olive');
    await here.work();
    expect(ofKind(here.take('demo'), 'notice').map(accountsIn)).toEqual([['B']]);
    expect(ofKind(here.take('mcs'), 'csv').map(rowsOf)).toEqual([['55001,production,rejected,sent,1,2.00']]);
    expect(here.states()).toEqual(['done', 'done']);
  });

  test('with a wrong count is held whole', async () => {
    const here = await withClaims();
    await here.send('mcs', errorReport([here.about('A'), here.about('B')]).slice(601));
    expect([here.take('demo'), here.take('mcs'), here.states()]).toEqual([{}, {}, ['done', 'invalid']]);
  });

  test("goes to the enrolled provider's first submitter for a paper claim, and waits until there is one", async () => {
    const here = await withClaims();
    here.configure({ partners: { ...PARTNERS, demo: { ...PARTNERS.demo, paper: 'O' } } });
    const id = await here.send('mcs', errorReport([here.about('A'), here.about('D')]));
    expect((await readStatus(here.site)).held).toMatchObject([{ id, hold: 'no-route' }]);
    expect(await here.history('A')).toMatchObject([{ state: 'rejected', errors: [{ notice: 'unsent' }] }]);

    await here.enrol(NORTH, ['AGENT01', 'SUBMITTER01']);
    const site = {
      ...here.site,
      config: { ...here.site.config, partners: { agent: here.site.config.partners.agent } },
    };
    for (const expected of [[['A']], []]) {
      await replayFile(site, id, 'olive');
      await here.work();
      expect(ofKind(here.take('agent'), 'notice').map(accountsIn)).toEqual(expected);
    }
    expect(here.take('demo')).toEqual({});
    expect(here.sql("select detail from events where action = 'held' order by id").at(-1).detail).toBe(
      `no mailbox for 1 notice: NPI ${SOUTH}`,
    );
    expect((await dismiss(here.site, String(id), 'posted', 'olive')).file.state).toBe('dismissed');
  });
});

describe("an insurer's report", () => {
  test("reaches the claims system in its own format, and is in no day's claims", async () => {
    const drop = { records: 'fixed', encoding: 'ebcdic-037', names: { der: 'P.MCSP.HBXDR.AD015ERC(+1)' } };
    const here = await withClaims({ systems: { mcs: { ...SETTINGS.systems.mcs, drop } } });
    await here.send('plan', errorReport([here.about('B')]));
    const { 'P.MCSP.HBXDR.AD015ERC.G0001V00': der, '00000002-837P.csv': csv, ...rest } = here.take('mcs');
    expect([der.length, der.slice(73, 76), der.slice(673, 676), rest]).toEqual([
      1200,
      '\xF3\xF3\xF3',
      '\xF9\xF9\xF9',
      {},
    ]);
    expect(rowsOf(csv)).toEqual(['55001,production,rejected,sent,1,2.00']);
    expect(ofKind(here.take('demo'), 'notice').map(accountsIn)).toEqual([['B']]);

    const claims = { units: 4, amount: '15.00' };
    expect((await readStatus(here.site)).today).toMatchObject({ files: 1, received: claims });
    expect(await closeAndReconcile(here.site, 'olive')).toMatchObject({ files: 1, received: claims, balanced: true });
  });

  test("is refused for another's COBA ID, another source or another beneficiary", async () => {
    const here = await withClaims({ duplicateWindowDays: 0 });
    const id = await here.send(
      'plan',
      errorReport([here.about('A', { cobaId: '55003' }), here.about('B', { source: '222' })]),
    );
    await here.send('plan', errorReport([here.about('C', { member: 'IDASH' })]));
    expect([here.take('demo'), here.take('mcs')]).toEqual([{}, {}]);
    expect(here.states()).toEqual(['done', 'wrong-sender', 'unmatched']);
    expect(
      here.sql('select edit from findings where file_id = ? order by ordinal', id).map(({ edit }) => edit.slice(13)),
    ).toEqual(['COBA-ID.sender', 'SOURCE.sender']);

    await dismiss(here.site, '3', 'asked', 'olive');
    expect(here.sql('select file_id from crossover_errors')).toEqual([{ file_id: 3 }]);
    await purge(here.site, { olderThanDays: 0, force: true }, 'olive');
    expect(here.sql('select file_id from crossover_errors')).toEqual([]);
  });
});

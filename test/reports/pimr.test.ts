import { expect, test } from 'vitest';
import { gatewaySite } from '../support/gateway.js';
import { BODIES, fileOf } from '../support/medicare.js';
import { batch, CLAIM, transmission, wire } from '../support/ncpdp.js';
import { claim, file, HEADER, line, provider, subscriber, withElement } from '../support/x12.js';

const HEADINGS =
  'CTRR_NUM,YR_MO_TXT,ACTY_TYPE_CD,PROV_TYPE_CD,BILL_TYPE_CD,CLM_RCV_CNT,LINE_ITM_RCV_CNT,BILD_RCV_AMT,Exact Charges';
const partners = { demo: { ids: ['SUBMITTER01', 'SENDER'] } };
const numbered = (text, number) => text.replaceAll('000000007', `00000010${number}`);
const professional = (...claims) => file([...HEADER, ...provider(1), ...subscriber(2, 1, 'ASH'), ...claims.flat()]);
const institutional = (id, type, number) =>
  numbered(fileOf('837I', BODIES['837I'].replace(/CLM\*A(\*100\*\*\*)\d\d/, `CLM*${id}$1${type}`)), number).replaceAll(
    '12302',
    '12301',
  );
const rowsOf = (site, args) => site.run(`report pimr ${args}`).stdout.split('\r\n').slice(1, -1);

test('accepted production claims count once, with their lines, by workload and bill type', async () => {
  const site = await gatewaySite({ partners });
  const threeLines = [...claim('A', 30.5).slice(0, 2), ...line(1, 10), ...line(2, 10), ...line(3, 10.5)];
  const unbalanced = [...claim('BAD', 7), ...line(2, 1)];
  const first = professional(threeLines, unbalanced, claim('B', 100));
  for (const text of [
    first,
    numbered(first, 1),
    withElement(numbered(professional(claim('TEST')), 2), 'ISA', 15, 'T'),
    withElement(numbered(professional(claim('ENVELOPE')), 3), 'GE', 1, '9'),
    institutional('C', '13', 4),
    institutional('D', '13', 5),
    institutional('E', '85', 6),
    wire(batch([transmission([CLAIM, CLAIM.replace('D2501', 'D2502')])])),
    numbered(professional(claim('ASTRAY')), 8).replaceAll('12302          ', 'NOBODY-HERE    '),
  ]) {
    site.drop('demo', 'a.edi', text);
    await site.work();
  }
  site.replay(1);
  await site.work();
  site.sql("update files set received_at = '2026-01-15T10:00:00.000Z'");
  expect(site.run('report pimr --month 2026-01 --format fixed').stderr).toContain('"NOBODY-HERE" does not fit C1');
  expect(site.run('dismiss 9 --reason astray').status).toBe(0);

  expect(site.run('report pimr --month 2026-01').stdout.split('\r\n')).toEqual([
    HEADINGS,
    '12301,202601,999999,837I,13,2,2,200,200.00',
    '12301,202601,999999,837I,85,1,1,100,100.00',
    '12302,202601,999999,837P,999999,2,4,131,130.50',
    '16013,202601,999999,NCPDP,999999,2,2,111,111.40',
    '',
  ]);
  expect(site.run('report pimr --month 2026-01 --workload 12302 --format fixed --out a.pimr').status).toBe(0);
  expect(site.read('a.pimr')).toBe('12302202601999999837P  999999000000000200000000040000000000131\n');
  expect(JSON.parse(site.run('validate a.pimr --json').stdout)).toMatchObject({
    status: 'accepted',
    accepted: { units: 1, amount: '131.00' },
  });
});

test("the month is the configured zone's, and a workload has its number of the month's end", async () => {
  const site = await gatewaySite();
  site.drop('demo', 'a.edi', professional(claim('A')));
  await site.work();
  site.sql("update files set received_at = '2026-02-01T04:59:59.000Z'");
  expect(rowsOf(site, '--month 2026-02')).toEqual(['12302,202602,999999,837P,999999,1,1,100,100.00']);

  site.configure({ timeZone: 'America/New_York', workloadChanges: [{ from: '12302', to: '12402', on: '2026-01-31' }] });
  expect(rowsOf(site, '--month 2026-02')).toEqual([]);
  expect(rowsOf(site, '--month 202601 --workload 12302')).toEqual(['12402,202601,999999,837P,999999,1,1,100,100.00']);
  expect(site.run('report pimr --month 2026-01 --workload 99999')).toMatchObject({
    status: 0,
    stderr: 'claimgate: the ledger has no production claims for workload "99999" in 2026-01\n',
  });
  expect(site.run('report pimr --month 2026-13').stderr).toContain('Expected a month');

  site.sql('update sets set bill_types = null');
  expect(site.run('report pimr --month 2026-01')).toMatchObject({
    status: 2,
    stdout: '',
    stderr: expect.stringContaining('did not count the lines of 1 set'),
  });
});

import { appendFileSync } from 'node:fs';
import { expect, onTestFinished, test } from 'vitest';
import { readConfig } from '../../src/config/config.js';
import { lockGateway } from '../../src/ledger/sqlite.js';
import { startOfDay } from '../../src/operator/files.js';
import { isGatewayRunning, unlessRunning, withStartLock } from '../../src/operator/locks.js';
import { openSite } from '../../src/site/site.js';
import { ON_POSTGRES } from '../support/ledger.js';
import { CONFIG, claims, operatorSite } from '../support/operator.js';
import { convert } from '../support/run.js';

test('no command makes a ledger where there is none', () => {
  const site = operatorSite();
  for (const args of ['status', 'files', 'show 1', 'claim 1', 'backup copy'])
    expect(site.refusal(args)).toContain('there is no ledger');
  expect(site.list()).toEqual(['claimgate.yaml']);
});

test('status is quiet until something needs a person', async () => {
  const site = operatorSite();
  const text = claims(1, { claims: 10, faultRate: 0.3 });
  site.send(text);
  const { received, accepted, rejected } = await convert(text);
  expect(site.json('status')).toMatchObject({
    running: false,
    waiting: { inbound: 0, files: 0, deliveries: 0, receipts: 1 },
    today: { files: 1, received, accepted, rejected, receipted: { units: 0 } },
  });

  site.send(claims(2, { kind: '837I' }));
  site.configure(`receiptDueMinutes: 0\n${CONFIG}`);
  site.sql("insert into notices values ('disk-full', '2026-01-01T00:00:00Z', 'the disk is full')");
  site.sql("update deliveries set state = 'pending', failures = 2, error = 'EACCES in open' where id = 1");
  expect(site.json('status', 1)).toMatchObject({
    held: [{ id: 2, hold: 'no-route' }],
    overdue: [{ id: '1-1', overdue: true }],
    failing: [{ id: 1, failures: 2 }],
    notices: [{ name: 'disk-full' }],
  });
  expect(site.run('status').stdout).toMatch(/the disk is full.*no-route.*Overdue.*1-1.*failed 2 times: EACCES/s);
});

test.skipIf(ON_POSTGRES)('a gateway that starts waits for a command that is at its lock', async () => {
  const site = operatorSite();
  const config = readConfig(site.path('claimgate.yaml'));
  const opened = await openSite(config);
  onTestFinished(() => opened.ledger.destroy());
  const ledger = site.path('var/ledger.db');
  let starting = Promise.resolve([]);
  await unlessRunning(opened, async () => {
    const lock = await lockGateway(ledger);
    starting = withStartLock(config, async () => {
      const own = await lockGateway(ledger);
      const seen = await isGatewayRunning(opened);
      own?.release();
      return [Boolean(own), seen];
    });
    // Time for it to fail in, were it not to wait.
    await new Promise((resolve) => setTimeout(resolve, 50));
    lock.release();
  });
  expect(await starting).toEqual([true, true]);
  expect(await isGatewayRunning(opened)).toBe(false);
});

test('files filters and pages, and show tells the story', () => {
  const site = operatorSite();
  site.send(claims(1, { controlNumber: 77 }));
  site.send(claims(2, { kind: '837I' }));
  site.receipt('mcs', '00000001-1.flat', 1);
  const ids = (args) => site.json(`files ${args}`).files.map(({ id }) => id);
  expect(site.json('files --limit 2')).toMatchObject({ files: [{ id: 3 }, { id: 2 }], more: true });
  expect(ids('--before 3 --mailbox demo --since 2020-01-01')).toEqual([2, 1]);
  expect(ids('--state held --kind 837I')).toEqual([2]);
  expect(ids('--interchange 77')).toEqual([1]);
  expect(ids('--until 2020-01-01')).toEqual([]);
  expect(site.refusal('files --since 2026-02-30')).toContain('Expected a date');

  const story = site.json('show 1');
  expect(story).toMatchObject({
    interchanges: [{ controlNumber: '000000077', accepted: true }],
    sets: [{ kind: '837P' }],
    blocks: [{ id: '1-1', state: 'out-of-balance', sent: { units: 3 }, received: { units: 2 } }],
  });
  expect(story.deliveries.map(({ name }) => name).sort()).toEqual(
    [...site.list('outbound/mcs'), ...site.list('outbound/demo').filter((it) => it.startsWith('00000001'))].sort(),
  );
  expect(site.run('show 1').stdout).toMatch(/out-of-balance +sent +\d+ +3 .*\n +received +\d+ +2 /);
  expect(site.refusal('show 9')).toContain('there is no file 9');
});

test("a day starts at its zone's midnight, also when the clocks change", () => {
  expect(startOfDay({ timeZone: 'America/New_York' }, '2026-03-08')).toBe('2026-03-08T05:00:00.000Z');
  expect(startOfDay({ timeZone: 'America/New_York' }, '2026-03-08', 1)).toBe('2026-03-09T04:00:00.000Z');
  expect(startOfDay({ timeZone: 'Asia/Kathmandu' }, '2026-03-08')).toBe('2026-03-07T18:15:00.000Z');
});

test('claim finds a claim by either number, with its block, its payment and its original', async () => {
  const site = operatorSite();
  site.send(claims(1, { claims: 10, faultRate: 0.3 }) + claims(2, { claims: 4, claimsPerSet: 2 }));
  site.run('simulate mcs --once');
  site.work();
  const [last] = site.sql('select * from claims where file_id = 1 order by ordinal desc');
  const [story] = site.json(`claim ${last.control_number}`).claims;
  expect(story).toMatchObject({
    account: last.account,
    block: { id: '1-2', state: 'receipted' },
    mentions: [{ kind: '835' }],
  });
  expect(site.run(`claim ${last.account} --x12`).stdout).toBe(story.original.text);
  expect(story.original.text).toContain(`CLM*${last.account}*`);
  expect(await convert(story.original.text)).toMatchObject({
    status: 'accepted',
    accepted: { units: 1, amount: last.amount },
  });
  expect(site.run(`claim ${last.account}`).stdout).toContain(`\n  CLM*${last.account}*`);

  const [bad] = site.sql('select account from claims where accepted = 0');
  expect(site.json(`claim ${bad.account}`).claims).toMatchObject([
    { accepted: false, controlNumber: null, block: null, findings: [{ claim: bad.account }] },
  ]);
  expect(site.json('claim NOBODY', 1).claims).toEqual([]);

  appendFileSync(site.json('show 1').original, ' ');
  expect(site.refusal(`claim ${last.account} --x12`)).toContain('has changed since it was archived');
});

test('claim gives an NCPDP claim in its batch, and will not choose between two claims', async () => {
  const site = operatorSite();
  site.send(claims(1, { kind: 'NCPDP', claims: 8 }));
  const [last] = site.sql('select * from claims order by ordinal desc');
  const batch = site.run(`claim ${last.control_number} --x12`, { encoding: 'latin1' }).stdout;
  expect(batch).toContain(last.account);
  expect(await convert(batch)).toMatchObject({ status: 'accepted' });
  site.sql("update claims set account = 'SAME'");
  expect(site.refusal('claim SAME --x12')).toContain('several claims');
});

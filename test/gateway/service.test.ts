import { readdirSync, rmSync, statSync, writeFileSync } from 'node:fs';
import { expect, test } from 'vitest';
import { gatewaySite, until } from '../support/gateway.js';
import { synthetic } from '../support/run.js';
import { Traffic } from '../support/traffic.js';

const allDelivered = (site, count) =>
  until(() => site.sql("select id from deliveries where state = 'delivered'").length === count);

async function serve(faults = undefined, settings = {}) {
  const site = await gatewaySite(settings);
  const gateway = site.start([], faults);
  await gateway.logs('gateway started');
  const stop = async () => {
    gateway.child.kill('SIGTERM');
    expect(await gateway.ended).toBe(0);
  };
  return { site, gateway, stop, traffic: new Traffic(site) };
}

test('a second gateway is refused, and SIGTERM stops the first cleanly', async () => {
  const { site, gateway, stop, traffic } = await serve();
  expect(site.run('run')).toMatchObject({ status: 2, stderr: expect.stringContaining('another gateway is running') });
  for (let seed = 1; seed <= 20; seed++) traffic.claims('837P', seed, 5);
  await gateway.logs('archived');
  await stop();
  expect(gateway.output).toMatch(/gateway stopped"}\n$/);
  await site.work();
  traffic.audit();
});

test('a huge file holds up no other, and after SIGTERM is done at the next start', async () => {
  const { site, gateway, stop, traffic } = await serve({ hold: 'hold' });
  writeFileSync(site.path('hold'), '');
  expect(traffic.claims('837P', 1, 2000).length).toBeGreaterThan(2 ** 20);
  await gateway.logs('archived');
  traffic.claims('837P', 2, 5);
  await allDelivered(site, 4);
  await stop();
  expect(site.states()).toEqual(['received', 'done']);
  expect(await site.start(['--once']).ended).toBe(1);
  traffic.audit();
});

const FULL_DISKS = [
  ['the mailbox', 'mkdir .*taken'],
  ['the archive', 'open .*original'],
  ['the outputs', 'rename .*reply'],
  ['the ledger', 'commit (insert into "(events|deliveries|envelopes)|update "files)'],
  ['the intent to deliver', 'commit .*staged_as'],
  ['the outbound folder', 'copyFile'],
];

async function survivesFullDisk(pattern) {
  const { site, gateway, stop, traffic } = await serve({ full: 'full' });
  writeFileSync(site.path('full'), pattern);
  traffic.claims('837P', 1, 5);
  await gateway.logs('the disk is full');
  await until(() => site.sql("select * from notices where name = 'disk-full'").length > 0);
  rmSync(site.path('full'));
  await allDelivered(site, 4);
  await gateway.logs('the disk has room again');
  await stop();
  expect(site.sql('select * from notices')).toEqual([]);
  // A retry takes no new range of numbers.
  expect(site.sql("select value from counters where name like 'claims%'")).toEqual([{ value: 5 }]);
  traffic.audit();
}

// Side by side, since each waits for the gateway's next try.
test('a full disk pauses the work, says so, and resumes, whatever was being written', async () => {
  const ends = await Promise.allSettled(FULL_DISKS.map(([, pattern]) => survivesFullDisk(pattern)));
  expect(ends.flatMap(({ reason }, at) => (reason ? [[FULL_DISKS[at][0], reason]] : []))).toEqual([]);
});

test("the log has each file's id, and nothing from the file or its name", async () => {
  const site = await gatewaySite({ logLevel: 'debug' });
  const text = synthetic('837P', { faultRate: 0.5 }) + synthetic('837P', { seed: 2, receiver: '99999' });
  site.drop('demo', 'JANE-DOE.edi', text);
  const gateway = site.start(['--once']);
  expect(await gateway.ended).toBe(1);
  const lines = gateway.output
    .trim()
    .split('\n')
    .map((line) => JSON.parse(line));
  expect(lines.slice(1, -1).map(({ msg, file }) => `${msg} ${file}`)).toEqual([
    'archived 1',
    'held 1',
    'delivered 1',
    'delivered 1',
  ]);
  const people = [...text.matchAll(/NM1\*IL\*1\*(\w+)\*[^~]*\*(\w+)~|CLM\*([^*]+)/g)].flatMap((match) =>
    match.slice(1).filter(Boolean),
  );
  expect(people.length).toBeGreaterThan(20);
  for (const word of ['JANE', ...people]) expect(gateway.output).not.toContain(word);
});

test.skipIf(process.platform === 'win32').each([
  [false, ['600', '700']],
  [true, ['660', '770']],
])('with groupAccess %s, mailboxes have modes %j, and the rest stays private', async (groupAccess, modes) => {
  const site = await gatewaySite({ groupAccess });
  site.drop('demo', 'a', synthetic('837P') + synthetic('276'));
  await site.work();
  const modesIn = (folder) => {
    const names = readdirSync(site.path(folder), { recursive: true });
    return [
      ...new Set(names.map((name) => (statSync(site.path(`${folder}/${name}`)).mode & 0o777).toString(8))),
    ].sort();
  };
  expect([modesIn('outbound'), modesIn('var')]).toEqual([modes, ['600', '700']]);
});

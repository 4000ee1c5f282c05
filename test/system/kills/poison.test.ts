import { spawn } from 'node:child_process';
import { once } from 'node:events';
import { afterAll, expect, onTestFinished, test } from 'vitest';
import { Membership } from '../../../src/ledger/nodes/membership.js';
import { gatewaySite, until } from '../../support/gateway.js';
import { CLI, synthetic } from '../../support/run.js';
import { startPostgres } from '../support/postgres.js';

const POISON = new URL('../support/poison.js', import.meta.url).href;
const postgres = await startPostgres();
afterAll(postgres.close);

function runOnce(site) {
  const child = spawn(process.execPath, ['--import', POISON, CLI, 'run', '--once'], {
    cwd: site.path('.'),
    stdio: 'ignore',
  });
  onTestFinished(() => void child.kill('SIGKILL'));
  return once(child, 'exit').then(([status, signal]) => status ?? signal);
}

test.each(['SQLite', 'PostgreSQL'])('on %s, a file that kills the process is held, and no other', async (engine) => {
  const database = engine === 'SQLite' ? undefined : await postgres.createDatabase();
  const site = await gatewaySite({ database });
  site.drop('demo', 'bad', 'KILLS');
  for (const seed of [1, 2, 3]) site.drop('demo', `good${seed}`, synthetic('837P', { seed, controlNumber: seed }));
  const endings = [];
  do endings.push(await runOnce(site));
  while (endings.at(-1) === 'SIGKILL' && endings.length < 8);
  expect(endings).toEqual([...Array(5).fill('SIGKILL'), 1]);
  const held = "select name, hold from files where state <> 'done'";
  expect(database ? await postgres.query(database, held) : site.sql(held)).toEqual([{ name: 'bad', hold: 'crashed' }]);
  expect(Object.keys(site.take('mcs'))).toHaveLength(3);
});

test('a thread that is stuck is ended, and its file held', async () => {
  const site = await gatewaySite({ hangMs: 1500 });
  site.drop('demo', 'bad', 'HANGS'.padEnd(2 ** 20, '.'));
  expect(await runOnce(site)).toBe(1);
  expect(site.states()).toEqual(['failed']);
  expect(site.sql("select detail from events where action = 'held'")[0].detail).toContain('stuck for 1500 ms');
});

test('a node whose event loop is stuck gives up its work', async () => {
  const database = await postgres.createDatabase();
  const site = await gatewaySite({ database, hangMs: 2000 });
  site.drop('demo', 'bad', 'HANGS');
  await site.work().then(() => postgres.query(database, 'update files set pending = 1'));
  runOnce(site);
  await until(async () => (await postgres.query(database, 'select from files where attempts = 1')).length === 1);
  await site.work();
  expect(await postgres.query(database, 'select cast(runs as int) from files where pending = 0')).toEqual([
    { runs: 2 },
  ]);
});

test('a node whose volume does not answer loses its place', async () => {
  const database = await postgres.createDatabase();
  await (await gatewaySite({ database })).work();
  const member = await Membership.begin(database, { hangMs: 1000, probe: () => new Promise(() => {}) });
  onTestFinished(() => member.close());
  await once(member.ended, 'abort');
  expect(member.ended.reason.message).toContain('hangMs');
});

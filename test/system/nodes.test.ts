// Several real gateways on a PostgreSQL of their own. Each fault strikes nodes that were caught just before a known step.
import { chownSync, rmSync, statSync, writeFileSync } from 'node:fs';
import { afterAll, expect, test, vi } from 'vitest';
import { SILENCE_MS } from '../../src/ledger/nodes/nodes.js';
import { scratch } from '../support/run.js';
import { audit } from './support/audit.js';
import { Cluster } from './support/cluster.js';
import { startPostgres } from './support/postgres.js';
import { smallDisk } from './support/small-disk.js';

vi.setConfig({ testTimeout: 1_800_000 });

const postgres = await startPostgres({ max_connections: 300 });
afterAll(postgres.close);

/** A time that has passed, so each node wants to close the day as soon as it has read the configuration. */
const OVERDUE = { closeDayAt: '00:01' };

const countIn = (nodes, text) => nodes.reduce((sum, { output }) => sum + output.split(text).length - 1, 0);

async function finish(cluster) {
  await cluster.until('the day was closed', () => cluster.traffic.days.length >= 3);
  await cluster.drain();
  await cluster.until('no trouble was left', async () => (await cluster.query('select from notices')).length === 0);
  await cluster.stop();
  await audit(cluster);
}

/** Catches a new node at each step, and leaves one more alone. The first has every large file to itself. */
async function catchAllButOne(cluster, [largeStep, ...steps]) {
  const [first] = await cluster.start(1);
  await cluster.catch([first, largeStep]);
  const [survivor, ...others] = await cluster.start(steps.length + 1);
  await cluster.catch(...others.map((node, at) => [node, steps[at]]));
  return { survivor, caught: [first, ...others] };
}

function untilEvicted(cluster, nodes) {
  const rows = `select from nodes where pid in (${nodes.map(({ child }) => child.pid)})`;
  return cluster.until('they were evicted', async () => (await cluster.query(rows)).length === 0);
}

test('a silent node is given up with half of the 30 seconds left for taking over', () => {
  expect(SILENCE_MS).toBeLessThanOrEqual(15_000);
});

test('the work of killed nodes is taken over', async () => {
  const cluster = await Cluster.open(postgres);
  const { survivor, caught } = await catchAllButOne(cluster, ['recordingLarge', 'archiving', 'publishing']);
  cluster.configure(OVERDUE);
  for (const node of caught) await cluster.kill(node);
  await untilEvicted(cluster, caught);
  await cluster.seeWorking([survivor]);
  await finish(cluster);

  // The audit notices each kind of harm.
  const { taken, days } = cluster.traffic;
  const first = (mailbox, ending) => Object.keys(taken[mailbox]).find((name) => name.endsWith(ending));
  const [flat, ack] = [first('mcs', '.flat'), first('demo', '.277ca')];
  const without = (files, name) => Object.fromEntries(Object.entries(files).filter(([other]) => other !== name));
  for (const harm of [
    { taken: { ...taken, mcs: without(taken.mcs, flat) } },
    { taken: { ...taken, mcs: { ...taken.mcs, 'again.flat': taken.mcs[flat] } } },
    { taken: { ...taken, demo: without(taken.demo, ack) } },
    { taken: { ...taken, demo: { ...taken.demo, [ack]: taken.demo[ack].replace(/(REF\*1K\*)./, '$1X') } } },
    { days: [...days, days[0]] },
  ]) {
    Object.assign(cluster.traffic, { taken, days }, harm);
    await expect(audit(cluster)).rejects.toThrow(/expected/);
  }
});

test('paused nodes are evicted, do no harm when they wake, and work again', async () => {
  const cluster = await Cluster.open(postgres);
  const steps = ['translatingLarge', 'archiving', 'translating', 'committing', 'staging', 'publishing'];
  const { caught } = await catchAllButOne(cluster, steps);
  // By the schedule, while they sleep or soon after.
  const soon = new Date(Date.now() + 65_000);
  const { timeZone } = cluster.settings;
  cluster.configure({ closeDayAt: soon.toLocaleTimeString('en-GB', { timeZone, timeStyle: 'short' }) });
  await cluster.drain();
  await untilEvicted(cluster, caught);
  expect(caught.filter((node) => node.isCaught())).toEqual(caught);
  const joins = caught.map((node) => node.count('joined'));
  for (const node of caught) node.resume();
  await cluster.until('they joined again', () => caught.every((node, at) => node.count('joined') > joins[at]));
  await cluster.seeWorking(caught);
  await finish(cluster);
});

test('a restart of the database, clean or not, pauses the work and loses nothing', async () => {
  const cluster = await Cluster.open(postgres);
  const nodes = await cluster.start(2);
  for (const [mode, ...steps] of [
    ['fast', 'committing', 'publishing'],
    ['immediate', 'recordingLarge', 'staging'],
    ['immediate', 'archiving', 'committing'],
  ]) {
    await cluster.catch(...nodes.map((node, at) => [node, steps[at]]));
    const complaints = (node) => node.output.match(/"level":"(warn|error)"/g)?.length ?? 0;
    const before = nodes.map(complaints);
    await postgres.stop(mode);
    try {
      if (mode === 'immediate') cluster.configure(OVERDUE);
      for (const node of nodes) node.resume();
      await cluster.underLoadUntil('each node complained', () => nodes.every((it, at) => complaints(it) > before[at]));
    } finally {
      await postgres.start();
    }
    await cluster.seeWorking(nodes);
  }
  expect(postgres.log).toContain('automatic recovery in progress');
  await finish(cluster);
});

test('a full shared volume pauses the work and loses nothing', async () => {
  const cluster = await Cluster.open(postgres);
  const real = smallDisk(cluster.site.path('.'));
  cluster.configure({});
  const full = cluster.site.path('full');
  const nodes = await cluster.start(2, real ? undefined : { full });
  const disk = real ?? { fill: () => writeFileSync(full, '^(open|copyFile|mkdir) '), free: () => rmSync(full) };
  for (const steps of [
    ['archiving', 'translatingLarge'],
    ['staging', 'translating'],
  ]) {
    await cluster.catch(...nodes.map((node, at) => [node, steps[at]]));
    if (steps[0] === 'staging') cluster.configure(OVERDUE);
    const before = countIn(nodes, 'the disk is full');
    cluster.traffic.consume();
    disk.fill();
    for (const node of nodes) node.resume();
    await cluster.until('the disk was found full', () => countIn(nodes, 'the disk is full') > before + 1, disk.fill);
    disk.free();
    await cluster.seeWorking(nodes);
    await cluster.drain();
  }
  await finish(cluster);
});

test("a full disk under the database's tables pauses the work and loses nothing", async ({ skip }) => {
  const folder = scratch();
  const disk = smallDisk(folder);
  if (!disk) skip('this user may not mount a tmpfs');
  // A server of its own, which has ended by the time that its tables' disk goes.
  const own = await startPostgres();
  try {
    const { uid, gid } = statSync(own.folder);
    chownSync(folder, uid, gid);
    await own.query(own.url(), `create tablespace small location '${folder}'`);
    await own.query(own.url(), 'alter role current_user set default_tablespace = small');
    const cluster = await Cluster.open(own);
    const nodes = await cluster.start(2);
    await cluster.seeWorking(nodes);
    await cluster.catch([nodes[0], 'recordingLarge']);
    disk.fill();
    nodes[0].resume();
    cluster.configure(OVERDUE);
    // The new schedule is the first row of its table, so the reload fails too, and has to be tried again.
    await cluster.underLoadUntil('each node found the disk full', () =>
      nodes.every((node) => node.output.includes('disk is full') && node.count('the old configuration is kept')),
    );
    expect(own.log).toContain('No space left on device');
    disk.free();
    await cluster.seeWorking(nodes);
    await finish(cluster);
  } finally {
    await own.close();
  }
});

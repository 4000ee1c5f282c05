// Running gateways on SQLite and on a PostgreSQL of the benchmark's own, from the first file's arrival to the last delivery.
import { spawn } from 'node:child_process';
import { once } from 'node:events';
import { linkSync, mkdirSync, readdirSync, readFileSync, rmSync, statSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { createInterface } from 'node:readline';
import { setTimeout as sleep } from 'node:timers/promises';
import { sql } from 'kysely';
import { openLedger } from '../dist/ledger/open.js';
import { generateText } from '../dist/synthetic/generate.js';
import { CLI, loadSupport, median, printTable } from './measure.js';

const SITE = {
  edits: 'medicare',
  settleMs: 0,
  partners: { demo: { ids: ['SUBMITTER01'] } },
  systems: { mcs: { workloads: ['12302'], receives: ['837P'] } },
};
const SETUPS = { SQLite: [false, 1], 'PostgreSQL, one node': [true, 1], 'PostgreSQL, two nodes': [true, 2] };
/** A report, a 999, a 277CA and a flat file. */
const OUTPUTS = 4;
const TICKS_A_SECOND = 100;
const TIMEOUT_MS = 1_200_000;

const sum = (values) => values.reduce((total, value) => total + value, 0);

/** Of a process and its children, whether they have ended or not. */
function cpuSeconds(root) {
  const ticks = readdirSync('/proc')
    .filter((name) => /^\d+$/.test(name))
    .map((pid) => {
      try {
        const fields = readFileSync(`/proc/${pid}/stat`, 'utf8').split(') ').at(-1).split(' ').map(Number);
        return Number(pid) === root || fields[1] === root ? sum(fields.slice(11, 15)) : 0;
      } catch {
        // It has ended since the listing.
        return 0;
      }
    });
  return sum(ticks) / TICKS_A_SECOND;
}

const bytesOnDisk = (folder) =>
  sum(readdirSync(folder, { recursive: true }).map((name) => statSync(join(folder, name)).blocks * 512));

/** Tables and indexes. pg-boss's are left out, since it deletes its own rows. */
const SIZE = {
  sqlite: sql`select page_count * page_size as bytes from pragma_page_count(), pragma_page_size()`,
  postgres: sql`select sum(pg_total_relation_size(relid)) as bytes from pg_stat_user_tables where schemaname = 'public'`,
};

function makeFiles(folder, files, claims) {
  mkdirSync(folder);
  const paths = Array.from({ length: files }, (_, at) => join(folder, `${at + 1}.edi`));
  for (const [at, path] of paths.entries())
    writeFileSync(path, [...generateText({ kind: '837P', seed: at + 1, claims, now: new Date() })].join(''));
  return { paths, claims: files * claims };
}

/** Gives `work` gateways that have started on a new ledger. */
async function withNodes(folder, postgres, count, work) {
  const cwd = join(folder, 'nodes');
  const database = postgres ? await postgres.createDatabase() : join(cwd, 'ledger.db');
  mkdirSync(cwd);
  writeFileSync(join(cwd, 'claimgate.yaml'), JSON.stringify({ ...SITE, database }));
  const ledger = await openLedger(database);
  const nodes = Array.from({ length: count }, () => {
    const child = spawn(process.execPath, [CLI, 'run'], { cwd, stdio: ['ignore', 'pipe', 'inherit'] });
    const node = { child, ended: once(child, 'close'), started: false, translated: 0 };
    createInterface(child.stdout).on('line', (line) => {
      node.started ||= line.includes('"gateway started"');
      if (line.includes('"translated"')) node.translated++;
    });
    return node;
  });
  async function until(condition) {
    const end = performance.now() + TIMEOUT_MS;
    while (!(await condition())) {
      if (nodes.some(({ child }) => child.exitCode !== null)) throw new Error('a gateway has ended');
      if (performance.now() > end) throw new Error('the gateways are stuck');
      await sleep(100);
    }
  }
  const send = (paths) => {
    for (const [at, path] of paths.entries()) linkSync(path, join(cwd, 'inbound/demo', `${at}.edi`));
  };
  const delivered = () =>
    ['demo', 'mcs'].flatMap((name) => readdirSync(join(cwd, 'outbound', name))).filter((it) => it[0] !== '.').length;
  try {
    await until(() => nodes.every(({ started }) => started));
    return await work({ cwd, ledger, nodes, until, send, delivered });
  } finally {
    for (const { child } of nodes) child.kill('SIGKILL');
    await Promise.all([ledger.destroy(), ...nodes.map(({ ended }) => ended)]);
    rmSync(cwd, { recursive: true });
  }
}

async function checkAccepted(ledger, claims) {
  const [{ units }] = (await sql`select sum(accepted_units) as units from files`.execute(ledger)).rows;
  if (units !== claims) throw new Error(`${units} of ${claims} claims were accepted`);
}

function throughNodes(folder, postgres, count, { paths, claims }) {
  return withNodes(folder, postgres, count, async ({ cwd, ledger, nodes, until, send, delivered }) => {
    const look = async () => ({
      seconds: performance.now() / 1000,
      nodeCpu: sum(nodes.map(({ child }) => cpuSeconds(child.pid))),
      databaseCpu: postgres ? cpuSeconds(postgres.pid) : 0,
      ledgerBytes: (await SIZE[postgres ? 'postgres' : 'sqlite'].execute(ledger)).rows[0].bytes,
      archiveBytes: bytesOnDisk(join(cwd, 'var/archive')),
    });
    const before = await look();
    send(paths);
    // The logs are cheaper to watch than the folders.
    await until(() => sum(nodes.map((it) => it.translated)) >= paths.length && delivered() >= paths.length * OUTPUTS);
    const after = await look();
    await checkAccepted(ledger, claims);
    return Object.fromEntries(Object.keys(after).map((key) => [key, after[key] - before[key]]));
  });
}

async function compare(title, folder, postgres, input, rounds) {
  const runs = Object.keys(SETUPS).map(() => []);
  for (let round = 0; round < rounds; round++) {
    for (const [at, [shared, count]] of Object.values(SETUPS).entries())
      runs[at].push(await throughNodes(folder, shared ? postgres : undefined, count, input));
  }
  const of = (at, key) => median(runs[at].map((run) => run[key]));
  const each = (at, key, scale = 1) => Math.round((of(at, key) * scale) / input.claims).toLocaleString('en-US');
  printTable(
    `${title}, median of ${rounds}. CPU and bytes are for each claim`,
    Object.keys(SETUPS).map((ledger, at) => ({
      ledger,
      seconds: of(at, 'seconds').toFixed(1),
      'claims/s': Math.round(input.claims / of(at, 'seconds')).toLocaleString('en-US'),
      'speed / SQLite': (of(0, 'seconds') / of(at, 'seconds')).toFixed(2),
      'speed / one node': (of(1, 'seconds') / of(at, 'seconds')).toFixed(2),
      'node CPU µs': each(at, 'nodeCpu', 1e6),
      'PostgreSQL CPU µs': at === 0 ? '' : each(at, 'databaseCpu', 1e6),
      'ledger bytes': each(at, 'ledgerBytes'),
      'archive bytes': each(at, 'archiveBytes'),
    })),
  );
}

/** Kills one of two nodes while the ledger says that it has a job. Gives the seconds until all is delivered. */
function takeOver(folder, postgres, { paths, claims }) {
  return withNodes(folder, postgres, 2, async ({ ledger, nodes, until, send, delivered }) => {
    const holder = sql`select pid from node_jobs join nodes on nodes.id = node`;
    const isDone = () => delivered() >= paths.length * OUTPUTS;
    let victim;
    send(paths);
    while (!victim) {
      if (isDone()) throw new Error('no node was seen with a job');
      const [{ pid } = {}] = (await holder.execute(ledger)).rows;
      const child = nodes.find((node) => node.child.pid === pid)?.child;
      // It is paused for a second look, since it may have finished meanwhile.
      child?.kill('SIGSTOP');
      await sleep(20);
      if ((await holder.execute(ledger)).rows.some((row) => row.pid === pid)) victim = child;
      else child?.kill('SIGCONT');
    }
    victim.kill('SIGKILL');
    const killed = performance.now();
    await until(async () => !(await holder.execute(ledger)).rows.some(({ pid }) => pid === victim.pid));
    const freed = performance.now();
    await until(isDone);
    await checkAccepted(ledger, claims);
    return { freed: (freed - killed) / 1000, done: (performance.now() - killed) / 1000 };
  });
}

export async function benchNodes(folder, quick, rounds) {
  const postgres = await (await loadSupport('postgres')).startPostgres({ fsync: 'on' });
  try {
    for (const [files, claims] of quick
      ? [
          [40, 10],
          [2, 6000],
        ]
      : [
          [300, 10],
          [4, 25_000],
        ]) {
      const title = `${files} 837P files of ${claims.toLocaleString('en-US')} claims at the medicare level`;
      await compare(title, folder, postgres, makeFiles(join(folder, `nodes-${claims}`), files, claims), rounds);
    }
    const { freed, done } = await takeOver(folder, postgres, makeFiles(join(folder, 'takeover'), 40, 10));
    printTable('One of two nodes killed with work in hand', [
      { 'seconds until its jobs are free': freed.toFixed(1), 'seconds until all is delivered': done.toFixed(1) },
    ]);
  } finally {
    await postgres.close();
  }
}

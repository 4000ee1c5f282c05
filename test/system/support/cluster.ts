// Real gateways on one ledger and one folder, under traffic, with consumers that take each file as it comes.
import { execFileSync, spawn } from 'node:child_process';
import { once } from 'node:events';
import { existsSync, readFileSync, renameSync, rmSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { setTimeout as sleep } from 'node:timers/promises';
import { expect, onTestFailed, onTestFinished } from 'vitest';
import { gatewaySite } from '../../support/gateway.js';
import { CLI, scratch } from '../../support/run.js';
import { Traffic } from '../../support/traffic.js';

const TIMEOUT_MS = 600_000;
/** No more is sent while this many files are not yet answered, so a slow machine gets no more work than a fast one. */
const BACKLOG = 24;
/** About as many as a node that was caught may have in hand. */
const IN_HAND = 8;
const KINDS = ['837P', '837I', 'NCPDP'];
/** Enough for a thread of its own, and for its rows to go in ahead of its commit. */
const LARGE = 6000;

/** The moments at which a node can be caught: see trap.js. */
export const STEPS = {
  archiving: '^open .*/original\\S* w',
  translating: '^(rm|mkdir) .*/run-',
  translatingLarge: '^thread (rm|mkdir) .*/run-',
  recordingLarge: '^bulk \\s*insert into "?claims',
  committing: '^commit .*\\boutputs\\b',
  staging: '^copyFile .*/outbound/(mcs|fiss|vms)/',
  publishing: '^rename .*/outbound/.*\\.flat$',
};

/** A zone where it is about noon, so that no test runs over midnight. */
function middayZone() {
  const west = new Date().getUTCHours() - 12;
  return `Etc/GMT${west < 0 ? '' : '+'}${west}`;
}

function startNode(name, cwd, trap, faults) {
  const preloads = ['./trap.js', ...(faults ? ['../../support/faults.js'] : [])];
  const imports = preloads.flatMap((path) => ['--import', new URL(path, import.meta.url).href]);
  const env = { ...process.env, TRAP: trap, FAULTS: JSON.stringify(faults) };
  const child = spawn(process.execPath, [...imports, CLI, 'run'], { cwd, env });
  const node = {
    name,
    child,
    output: '',
    ended: once(child, 'close').then(([status, signal]) => status ?? signal),
    count: (message) => node.output.split(`"msg":"${message}"`).length - 1,
    arm(step) {
      rmSync(`${trap}.sprung`, { force: true });
      writeFileSync(`${trap}.new`, STEPS[step]);
      renameSync(`${trap}.new`, trap);
    },
    isCaught: () => existsSync(`${trap}.sprung`) && /\) T /.test(readFileSync(`/proc/${child.pid}/stat`, 'utf8')),
    resume: () => child.kill('SIGCONT'),
  };
  for (const stream of [child.stdout, child.stderr]) stream.on('data', (text) => (node.output += text));
  onTestFinished(async () => {
    child.kill('SIGKILL');
    await node.ended;
  });
  return node;
}

export class Cluster {
  /** Those that should be alive. */
  nodes = [];
  seed = 0;
  traps = scratch();
  settings = { timeZone: middayZone(), scanMs: 200 };

  static async open(postgres) {
    const cluster = new Cluster();
    const url = await postgres.createDatabase();
    const psql = (text) =>
      execFileSync(join(postgres.bin, 'psql'), ['-XAtc', text, url], { encoding: 'utf8', maxBuffer: 2 ** 28 });
    const sql = (text) => JSON.parse(psql(`select coalesce(json_agg(it.*), '[]') from (${text}) it`));
    const states = () => sql('select coalesce(hold, state) as state from files').map(({ state }) => state);
    const site = { ...(await gatewaySite()), sql, states };
    Object.assign(cluster, { site, url, traffic: new Traffic(site), query: (text) => postgres.query(url, text) });
    cluster.configure({ database: url });
    return cluster;
  }

  configure(changed) {
    this.site.configure(Object.assign(this.settings, changed));
  }

  /** All at once, on a database that is empty the first time. */
  async start(count, faults = undefined) {
    const nodes = Array.from({ length: count }, (_, at) => `node${this.nodes.length + at + 1}`).map((name) =>
      startNode(name, this.site.path('.'), join(this.traps, name), faults),
    );
    onTestFailed(() => {
      for (const { name, output } of nodes) {
        const unusual = output.split('\n').filter((line) => !/"(archived|translated|delivered)"}$/.test(line));
        console.log(`${name}:\n${unusual.slice(-40).join('\n')}`);
      }
    });
    this.nodes.push(...nodes);
    while (!nodes.every((node) => node.count('gateway started'))) await this.tick();
    return nodes;
  }

  async kill(node) {
    this.nodes = this.nodes.filter((other) => other !== node);
    node.child.kill('SIGKILL');
    expect(await node.ended).toBe('SIGKILL');
  }

  async tick() {
    for (const { name, child, output } of this.nodes)
      expect(child.exitCode ?? child.signalCode, `${name} ended: ${output.slice(-2000)}`).toBeNull();
    await sleep(25);
  }

  /** Consumes, and does `meanwhile`, until `condition` holds. */
  async until(what, condition, meanwhile = () => {}) {
    const end = performance.now() + TIMEOUT_MS;
    while (!(await condition())) {
      if (performance.now() > end) throw new Error(`waited in vain until ${what}`);
      this.traffic.consume();
      await meanwhile();
      await this.tick();
    }
  }

  /** The same, while partners and claims systems send. With `large`, some of their files are large. */
  underLoadUntil(what, condition, large = false) {
    const { traffic } = this;
    const larges = [];
    return this.until(what, condition, async () => {
      const answered = Object.keys(traffic.taken.demo).filter((name) => name.endsWith('.trn'));
      if (large && larges.every((ending) => answered.some((name) => name.endsWith(ending)))) {
        traffic.claims('837P', ++this.seed, LARGE);
        larges.push(`-file${traffic.sent.demo.length}.trn`);
      }
      const stuck = IN_HAND * this.nodes.filter((node) => node.isCaught()).length;
      if (traffic.sent.demo.length - answered.length >= BACKLOG + stuck) return;
      const seed = ++this.seed;
      const text = traffic.claims(KINDS[seed % 3], seed, 5 + (seed % 30));
      // Two nodes are likely to have the twins at the same moment.
      if (seed % 7 === 0) traffic.send('demo', text);
      if (seed % 5 === 0) await traffic.remittance(++this.seed);
      if (seed % 10 === 0) traffic.receipt();
      await sleep(50);
    });
  }

  /** Gives each node traffic until it has stopped just before its step. */
  async catch(...pairs) {
    // Large files first, or one could be left in the hands of a node that was caught at something else.
    for (const large of [true, false]) {
      const some = pairs.filter(([, step]) => step.endsWith('Large') === large);
      for (const [node, step] of some) node.arm(step);
      const what = `nodes were caught ${some.map(([, step]) => step).join(', ')}`;
      await this.underLoadUntil(what, () => some.every(([node]) => node.isCaught()), large);
    }
  }

  /** Until each of these nodes has translated or delivered another file. */
  async seeWorking(nodes) {
    const done = (node) => node.count('translated') + node.count('delivered');
    const before = nodes.map(done);
    const working = () => nodes.every((node, at) => done(node) > before[at]);
    await this.underLoadUntil('each node worked', working);
  }

  /** Until all that was sent is in the ledger, translated and delivered. */
  async drain() {
    const sent = Object.values(this.traffic.sent).flat().length;
    await this.until('all the work was done', async () => {
      await sleep(100);
      const [{ files, waiting }] = await this.query(`select (select count(*) from files where pending = 0) as files,
        (select count(*) from deliveries where state <> 'delivered') as waiting`);
      return Number(files) >= sent && Number(waiting) === 0;
    });
  }

  /** Each node has to end well. */
  async stop() {
    const nodes = this.nodes.splice(0);
    for (const { child } of nodes) child.kill('SIGTERM');
    for (const node of nodes) expect(await node.ended, node.output.slice(-2000)).toBe(0);
  }
}

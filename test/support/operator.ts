import { spawn } from 'node:child_process';
import { once } from 'node:events';
import { mkdirSync, rmSync, writeFileSync } from 'node:fs';
import { expect, onTestFinished, vi } from 'vitest';
import { Ctr, TOTAL_FIELDS } from '../../src/balance/ctr.js';
import { testLedger } from './ledger.js';
import { CLI, synthetic } from './run.js';
import { workspace } from './workspace.js';

export const CONFIG = `settleMs: 0
incompleteMs: 0
partners:
  demo: { ids: [SUBMITTER01] }
systems:
  mcs: { workloads: ["12302"], receives: [837P, "276"] }
  vms: { workloads: ["16013"], receives: [NCPDP] }
`;
export const WITH_FISS = `${CONFIG}  fiss: { workloads: ["12301"], receives: [837I] }\n`;

export const until = (check) => vi.waitFor(check, { timeout: 60_000, interval: 50 });

/** A gateway's folder, worked through the built command. */
export function operatorSite(config = CONFIG) {
  const space = workspace();
  const { path, run } = space;
  const { database, location, sql, erase } = testLedger(path('var/ledger.db'));
  const self = {
    ...space,
    configure: (text) => writeFileSync(path('claimgate.yaml'), database ? `${text}\ndatabase: ${database}\n` : text),
    drop(mailbox, name, text) {
      mkdirSync(path(`inbound/${mailbox}`), { recursive: true });
      writeFileSync(path(`inbound/${mailbox}/${name}`), text, 'latin1');
    },
    work() {
      expect(run('run --once').stderr).toBe('');
    },
    /** Sends files as the partner. Their ids follow their order only from one call to the next. */
    send(...texts) {
      for (const [at, text] of texts.entries()) self.drop('demo', `claims${at}.edi`, text);
      self.work();
    },
    json(args, status = 0) {
      const result = run(`${args} --json`);
      expect({ status: result.status, stderr: result.stderr }).toEqual({ status, stderr: '' });
      return JSON.parse(result.stdout);
    },
    refusal(args) {
      const { status, stdout, stderr } = run(args);
      expect({ status, stdout }).toEqual({ status: 2, stdout: '' });
      return stderr;
    },
    /** Answers a block as its claims system, having counted `missing` units too few. */
    receipt(mailbox, name, missing = 0) {
      const ctr = new Ctr(Buffer.from(space.read(`outbound/${mailbox}/${name}`), 'latin1'), 0);
      const counted = Object.fromEntries(TOTAL_FIELDS.map((field) => [field.total, ctr.total(field, field.sent)]));
      counted.units -= missing;
      self.drop(mailbox, name, `${ctr.receipt(counted, false).toString('latin1')}\n`);
      self.work();
    },
    location,
    sql,
    eraseLedger: erase,
    remove: (name) => rmSync(path(name), { recursive: true }),
    /** Starts a gateway, and gives a way to stop it. */
    async serve() {
      const child = spawn(process.execPath, [CLI, 'run'], { cwd: path('.') });
      const ended = once(child, 'exit');
      const stop = () => (child.kill('SIGTERM') ? ended : undefined);
      onTestFinished(async () => void (await stop()));
      let log = '';
      for (const stream of [child.stdout, child.stderr])
        stream.on('data', (chunk) => {
          log += chunk;
        });
      await until(() => expect(log).toContain('gateway started'));
      return stop;
    },
  };
  self.configure(config);
  return self;
}

export const claims = (seed, options = {}) => synthetic(options.kind ?? '837P', { claims: 3, seed, ...options });

// A 50 MB push to a real sshd on loopback, beside OpenSSH's own client.
import { execFileSync } from 'node:child_process';
import { randomBytes } from 'node:crypto';
import { mkdirSync, readFileSync, rmSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { readConfig } from '../dist/config/config.js';
import { queueDelivery } from '../dist/ledger/records.js';
import { openSite } from '../dist/site/site.js';
import { CLI, loadSupport, median, printTable, run } from './measure.js';

const BYTES = 50e6;
const ROUNDS = 7;

export async function benchPush(folder) {
  const sshd = await (await loadSupport('sshd')).startSshd();
  try {
    await compare(join(folder, 'push'), sshd);
  } finally {
    await sshd.close();
  }
}

async function compare(root, { host, port, username, fingerprint, privateKey, home, clientArgs }) {
  const [config, path, content] = [join(root, 'claimgate.yaml'), join(root, 'var/archive/flat'), randomBytes(BYTES)];
  const push = { host, port, username, hostKey: fingerprint, privateKey: { file: privateKey }, folder: '.' };
  mkdirSync(join(root, 'var/archive'), { recursive: true });
  writeFileSync(config, JSON.stringify({ systems: { mcs: { workloads: ['12302'], receives: ['837P'], push } } }));
  writeFileSync(path, content);
  const { ledger } = await openSite(readConfig(config));
  const output = { file_id: 1, kind: 'flat', path: 'flat', bytes: BYTES };
  const { id } = await ledger.insertInto('outputs').values(output).returning('id').executeTakeFirstOrThrow();
  const collect = () => {
    if (!readFileSync(join(home, 'flat')).equals(content)) throw new Error('the file arrived changed');
    rmSync(join(home, 'flat'));
  };
  const [theirs, pushes, wholes] = [[], [], []];
  for (let round = 0; round < ROUNDS; round++) {
    const started = performance.now();
    execFileSync('sftp', ['-b', '-', ...clientArgs], { input: `put -f "${path}" flat\n` });
    theirs.push((performance.now() - started) / 1000);
    collect();
    await queueDelivery(ledger, { fileId: null, outputId: id, mailbox: 'mcs', name: 'flat' });
    const { seconds, stdout } = run([CLI, 'run', '--once', '--config', config]);
    const lines = stdout
      .trim()
      .split('\n')
      .map((line) => JSON.parse(line));
    const timeOf = (message) => Date.parse(lines.find(({ msg }) => msg === message).time);
    pushes.push((timeOf('delivered') - timeOf('gateway started')) / 1000);
    wholes.push(seconds);
    collect();
  }
  await ledger.destroy();
  const results = { "OpenSSH's sftp": theirs, "the gateway's push": pushes, 'run --once, with its start-up': wholes };
  printTable(
    `A push of 50MB to sshd, median of ${ROUNDS}`,
    Object.entries(results).map(([program, times]) => ({
      program,
      seconds: median(times).toFixed(2),
      'MB/s': (BYTES / 1e6 / median(times)).toFixed(0),
      'speed / sftp': (median(theirs) / median(times)).toFixed(2),
    })),
  );
}

import { randomBytes } from 'node:crypto';
import { mkdirSync, readdirSync, readFileSync, statSync, writeFileSync } from 'node:fs';
import { connect } from 'node:net';
import { join } from 'node:path';
import { expect, onTestFinished, test } from 'vitest';
import { gatewaySite, receiptFor, SETTINGS, until } from '../support/gateway.js';
import { claimgate, synthetic } from '../support/run.js';
import { listen } from '../support/sftp-remote.js';
import { startSshd } from './support/sshd.js';

const NAME = '00000001-1.flat';

async function withSshd() {
  const sshd = await startSshd();
  onTestFinished(() => sshd.close());
  const [to, from] = [join(sshd.home, 'to'), join(sshd.home, 'from')];
  for (const folder of [to, from]) mkdirSync(folder);
  const { host, port, username, fingerprint } = sshd;
  const login = { host, port, username, hostKey: fingerprint, privateKey: { file: sshd.privateKey } };
  const settings = (pushPort) => ({
    systems: {
      mcs: {
        ...SETTINGS.systems.mcs,
        push: { ...login, port: pushPort, folder: 'to' },
        poll: { ...login, folder: 'from' },
      },
    },
  });
  const site = await gatewaySite(settings(port));
  site.drop('demo', 'a.edi', synthetic('837P'));
  return { sshd, site, to, from, settings };
}

test('the gateway pushes a block to sshd, and polls it for the receipt', async () => {
  const { sshd, site, to, from } = await withSshd();
  const trial = claimgate(['connect', 'mcs'], { cwd: site.path('.') });
  expect(trial).toMatchObject({ status: 0, stdout: expect.stringContaining(sshd.fingerprint) });
  expect(await site.start(['--once']).ended).toBe(0);
  expect(readdirSync(to)).toEqual([NAME]);
  writeFileSync(join(from, 'reçu'), receiptFor(readFileSync(join(to, NAME), 'latin1')));
  mkdirSync(join(from, 'folder'));
  expect(await site.start(['--once']).ended).toBe(0);
  expect(readdirSync(from)).toEqual(['folder']);
  expect(site.sql('select state from blocks where file_id = 1')).toEqual([{ state: 'receipted' }]);
});

test('a file of many requests is polled whole', async () => {
  const { site, from } = await withSshd();
  const content = randomBytes(6_000_001).toString('latin1');
  writeFileSync(join(from, 'large'), content, 'latin1');
  await site.start(['--once']).ended;
  expect(site.original(site.sql("select id from files where name = 'large'")[0].id) === content).toBe(true);
});

test('a changed host key is refused', async () => {
  const { sshd, site, to, from } = await withSshd();
  await sshd.kill();
  sshd.changeHostKey();
  await sshd.start();
  writeFileSync(join(from, 'waiting'), 'text');
  const gateway = site.start(['--once']);
  expect(await gateway.ended).toBe(2);
  expect(gateway.output).toContain(`the host key has changed: the server has ${sshd.fingerprint}`);
  expect([readdirSync(to), readdirSync(from)]).toEqual([[], ['waiting']]);
});

test('one whole file is delivered though the server was killed in mid-transfer', async () => {
  const { sshd, site, to, settings } = await withSshd();
  // The relay stops passing bytes on, so that the kill cannot come too late.
  let [allowance, passed] = [10_000_000, 0];
  const relay = await listen((near) => {
    const far = connect(sshd.port, sshd.host).on('error', () => undefined);
    far.on('close', () => near.destroy()).pipe(near);
    near.on('close', () => far.destroy());
    near.on('data', (bytes) => {
      passed += bytes.length;
      if (passed < allowance) far.write(bytes);
    });
  });
  site.configure(settings(relay));
  site.drop('demo', 'a.edi', synthetic('837P', { claims: 5000 }));
  site.start();
  await until(() => readdirSync(to).some((name) => statSync(join(to, name)).size > 8_000_000));
  await sshd.kill();
  await until(() => site.sql('select * from deliveries where failures > 0').length > 0);
  expect(readdirSync(to)).toEqual([expect.stringMatching(/^\.claimgate-staged-/)]);
  [allowance, passed] = [Infinity, 0];
  await sshd.start();
  const sent =
    "select ctr, path from deliveries join outputs on outputs.id = output_id where mailbox = 'mcs' and state = 'delivered'";
  await until(() => site.sql(sent).length > 0);
  const [{ ctr, path }] = site.sql(sent);
  const expected = readFileSync(site.path(`var/archive/${path}`)).fill(ctr, 0, ctr.length);
  expect(readdirSync(to)).toEqual([NAME]);
  expect(readFileSync(join(to, NAME)).equals(expected)).toBe(true);
  expect(passed).toBeLessThan(expected.length - 3_000_000);
});

import { spawnSync } from 'node:child_process';
import { copyFileSync, existsSync, writeFileSync } from 'node:fs';
import { expect, test } from 'vitest';
import { newKeyPair } from '../../src/transport/sftp-server/host-key.js';
import { until } from '../support/gateway.js';
import { servedSite } from '../support/sftp-site.js';
import { workspace } from '../support/workspace.js';

const clientOf =
  (site) =>
  (input, key = site.key) => {
    writeFileSync(site.path('key'), key.private, { mode: 0o600 });
    const options = [
      'IdentitiesOnly=yes',
      'IdentityAgent=none',
      'UserKnownHostsFile=known',
      'StrictHostKeyChecking=accept-new',
    ];
    const args = ['-F', 'none', '-b', '-', '-i', 'key', '-P', `${site.port}`, ...options.map((it) => `-o${it}`)];
    return spawnSync('sftp', [...args, 'demo@127.0.0.1'], {
      cwd: site.path('.'),
      input,
      encoding: 'utf8',
      timeout: 60_000,
    });
  };

test("OpenSSH's sftp uploads an 837 and collects its answers, and gets no further", async () => {
  const site = await servedSite();
  const sftp = clientOf(site);
  copyFileSync('examples/professional-claims.edi', site.path('a.edi'));
  expect(sftp('cd inbound\nput -p a.edi\n')).toMatchObject({ status: 0 });
  await until(() => ['999', '277ca'].every((it) => existsSync(site.path(`outbound/demo/00000001-a.${it}`))));
  expect(sftp('ls -l outbound\nget outbound/*\nrm outbound/*.999\n')).toMatchObject({ status: 0 });
  expect(site.read('00000001-a.999')).toContain('AK9*A');
  expect(site.read('00000001-a.277ca')).toBe(site.read('outbound/demo/00000001-a.277ca'));

  expect(sftp('ls\n', newKeyPair()).stderr).toContain('Permission denied');
  writeFileSync(site.path('outbound/other/theirs'), 'x');
  for (const command of [
    'get outbound/../other/theirs',
    'get ../outbound/other/theirs',
    'put a.edi inbound/../other/a',
  ])
    expect(sftp(`${command}\n`).status).toBe(1);
  expect(site.filesIn('inbound/other')).toEqual([]);
});

test.each(['rsa', 'ecdsa'])("OpenSSH's %s keys log in", async (type) => {
  const { path, read } = workspace();
  spawnSync('ssh-keygen', ['-q', '-t', type, '-N', '', '-f', path('id')]);
  const site = await servedSite({}, { sshKeys: [read('id.pub')] });
  expect(clientOf(site)('ls\n', { private: read('id') })).toMatchObject({ status: 0 });
});

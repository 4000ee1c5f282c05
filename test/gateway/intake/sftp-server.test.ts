import { execFileSync } from 'node:child_process';
import { readdirSync, readFileSync, symlinkSync, writeFileSync } from 'node:fs';
import { promisify } from 'node:util';
import ssh2 from 'ssh2';
import { expect, test } from 'vitest';
import { hashPassword } from '../../../src/config/passwords.js';
import { Logins } from '../../../src/gateway/intake/sftp-logins.js';
import { keepHostKey, newKeyPair } from '../../../src/transport/sftp-server/host-key.js';
import { gatewaySite, until } from '../../support/gateway.js';
import { CLI, claimgate } from '../../support/run.js';
import { servedSite } from '../../support/sftp-site.js';

const CLAIMS = readFileSync('examples/professional-claims.edi');
const REFUSED = 'authentication methods failed';

test('an upload is answered, and an answer can be removed once it is downloaded', async () => {
  const site = await servedSite();
  const { ask } = await site.logIn();
  await ask('writeFile', 'inbound/secret.edi', CLAIMS);
  expect((await ask('stat', 'inbound/secret.edi')).size).toBe(CLAIMS.length);
  const path = 'outbound/00000001-secret.999';
  await until(() => ask('stat', path).catch(() => false));
  await expect(ask('unlink', path)).rejects.toThrow('only once it is downloaded');
  expect(String(await ask('readFile', path))).toContain('AK9*A');
  expect(site.sql("select file_id, actor from events where action = 'downloaded'")).toEqual([
    { file_id: 1, actor: 'demo' },
  ]);
  await (await site.logIn()).ask('unlink', path);
  await expect(ask('stat', path)).rejects.toThrow('no such file');
  expect(site.gateway.output).not.toContain('secret');
  site.gateway.child.kill('SIGTERM');
  expect(await site.gateway.ended).toBe(0);
});

test('temporary names wait for their rename, and no upload replaces another', async () => {
  const site = await servedSite();
  const [one, two] = [await site.logIn(), await site.logIn()];
  await one.ask('writeFile', 'inbound/a.filepart', 'one');
  await two.ask('writeFile', 'inbound/a.filepart', 'two');
  expect(site.states()).toEqual([]);
  for (const { ask } of [one, two]) await ask('rename', 'inbound/a.filepart', 'inbound/a');
  await one.ask('writeFile', 'inbound/b.uploading', 'three');
  await one.ask('rename', 'inbound/b.uploading', 'inbound/b');
  await until(() => site.states().length === 3);
  expect([1, 2, 3].map(site.original).sort()).toEqual(['one', 'three', 'two']);
});

test('a dropped connection, a gap and a file past the limit submit nothing', async () => {
  const site = await servedSite({ maxFileBytes: 100 });
  const { ask, client } = await site.logIn();
  const [large, gap, cut] = await Promise.all(['a', 'b', 'c'].map((name) => ask('open', `inbound/${name}`, 'w')));
  await expect(ask('write', large, CLAIMS, 0, 101, 0)).rejects.toThrow('at most 100 bytes');
  await expect(ask('close', large)).rejects.toThrow('at most 100 bytes');
  await ask('write', gap, CLAIMS, 0, 10, 10);
  await expect(ask('close', gap)).rejects.toThrow('never sent');
  await ask('write', cut, CLAIMS, 0, 10, 0);
  expect(await ask('readdir', 'inbound')).toEqual([]);
  client.destroy();
  await until(() => site.list('inbound/demo').length === 0);
  expect(site.states()).toEqual([]);
});

test('a partner reaches only its own visible files', async () => {
  const site = await servedSite();
  for (const path of ['other/theirs', 'demo/.hidden']) writeFileSync(site.path(`outbound/${path}`), 'x');
  symlinkSync(site.path('outbound/other/theirs'), site.path('outbound/demo/link'));
  const { ask, client } = await site.logIn();
  expect((await ask('readdir', '..')).map((it) => it.filename)).toEqual(['inbound', 'outbound']);
  expect(await ask('readdir', 'outbound')).toEqual([]);
  for (const path of ['../other/theirs', 'other/theirs', '.hidden', 'link', '../../claimgate.yaml'])
    await expect(ask('readFile', `outbound/${path}`)).rejects.toThrow('no such file');
  await expect(ask('writeFile', 'outbound/a', 'x')).rejects.toThrow('uploaded to inbound');
  await expect(ask('symlink', 'outbound', 'inbound/a')).rejects.toThrow('unsupported');
  await expect(promisify(client.exec).call(client, 'true')).rejects.toThrow('Unable to exec');
  await expect(promisify(client.forwardOut).call(client, '127.0.0.1', 1, '127.0.0.1', site.port)).rejects.toThrow(
    'open failure',
  );
  await expect(site.logIn({ privateKey: newKeyPair().private })).rejects.toThrow(REFUSED);
  for (const username of ['other', 'constructor'])
    await expect(site.logIn({ username, privateKey: site.key.private })).rejects.toThrow(REFUSED);
});

test('attempts, connections and idle time are limited', async () => {
  const site = await servedSite({ maxLoginAttempts: 1, maxConnections: 1 });
  await expect(site.logIn({ password: 'wrong' })).rejects.toThrow();
  await site.gateway.logs('"attempts":1');
  await site.logIn();
  await expect(site.logIn()).rejects.toThrow();
  await site.gateway.logs('refused: too many');
  const idle = await servedSite({ idleMs: 100, maxConnections: 1 });
  await idle.logIn().catch(() => undefined);
  await idle.gateway.logs('closed: idle');
  // The one connection is free again.
  await until(() => idle.logIn().catch(() => false));
});

test('guessing locks out a password from that address only', async () => {
  const partners = { demo: { passwordHash: await hashPassword('right') } };
  const logins = new Logins(() => ({ partners }));
  const attempt = (password, address) => logins.check({ method: 'password', username: 'demo', password }, address);
  await Promise.all(Array.from({ length: 10 }, () => attempt('wrong', 'here')));
  expect(await attempt('right', 'here')).toBeUndefined();
  expect((await attempt('right', 'there'))()).toBe(true);
});

test('a public key is not enough without its signature', async () => {
  const [key, other] = [newKeyPair(), newKeyPair()];
  const logins = new Logins(() => ({ partners: { demo: { sshKeys: [key.public] } } }));
  const [blob, { parseKey }] = [Buffer.from('session'), ssh2.utils];
  const offer = { method: 'publickey', username: 'demo', key: { data: parseKey(key.public).getPublicSSH() }, blob };
  const signedBy = (pair) => logins.check({ ...offer, signature: parseKey(pair.private).sign(blob) }, 'here');
  expect(await signedBy(other)).toBeUndefined();
  expect((await signedBy(key))()).toBe(true);
});

test('a reload adds a partner, drops no upload, and survives a wrong file', async () => {
  const site = await servedSite();
  const { ask } = await site.logIn();
  const handle = await ask('open', 'inbound/a.edi', 'w');
  const args = [CLI, 'partner', 'add', 'clinic', '--id', '007', '--password-stdin'];
  execFileSync(process.execPath, args, { cwd: site.path('.'), input: 'a long password\n' });
  await site.gateway.logs('configuration reloaded');
  writeFileSync(site.path('claimgate.yaml'), 'nonsense: 1');
  site.gateway.child.kill('SIGHUP');
  await site.gateway.logs('old configuration is kept');
  await site.logIn({ username: 'clinic', password: 'a long password' });
  await expect(site.logIn({ username: 'clinic', password: 'another' })).rejects.toThrow(REFUSED);
  site.configure({ ...site.settings, partners: { demo: { ids: ['SUBMITTER01'] } } });
  await until(() =>
    ask('stat', '/').then(
      () => false,
      ({ message }) => message.includes('withdrawn'),
    ),
  );
  await ask('write', handle, CLAIMS, 0, CLAIMS.length, 0);
  await ask('close', handle);
  await until(() => site.states()[0] === 'done');
});

test('partner add only inserts text, and changes nothing if it is refused', async () => {
  const site = await gatewaySite();
  const [head, tail] = ['# ours\npartners:   # all\n', '    old: { ids: [00123] }   # zeros\n'];
  writeFileSync(site.path('claimgate.yaml'), head + tail);
  const key = newKeyPair().public.trim();
  writeFileSync(site.path('key.pub'), `\uFEFF${key}\r\n`);
  const add = (...args) => claimgate(['partner', 'add', ...args], { cwd: site.path('.') });
  expect(add('new', '--id', '00123').stderr).toContain('already');
  expect(add('new', '--id', '01', '--key', 'key.pub').status).toBe(0);
  expect(site.read('claimgate.yaml')).toBe(`${head}    new:\n      ids: ["01"]\n      sshKeys: ["${key}"]\n${tail}`);
});

test('the host key is kept, and a single run makes none', async () => {
  const site = await gatewaySite({ sftp: { port: 0 } });
  await site.work();
  expect(readdirSync(site.path('var'))).not.toContain('ssh_host_key');
  expect(await keepHostKey(site.path('key'))).toEqual(await keepHostKey(site.path('key')));
});

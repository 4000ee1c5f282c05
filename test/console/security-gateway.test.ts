// Partners, commands and settings, against the real process.
import { once } from 'node:events';
import { readFileSync } from 'node:fs';
import { request } from 'node:http';
import { expect, test } from 'vitest';
import { consoleSite, fetcher, PASSWORD } from '../support/console.js';
import { gatewaySite, SETTINGS, until } from '../support/gateway.js';
import { synthetic } from '../support/run.js';

const partners = { ...SETTINGS.partners, other: { ids: ['OTHER'], trigger: '.done' } };

test('a partner submits a file, and only it can fetch the answers', async () => {
  const site = await consoleSite({ partners });
  const [demo, other] = [await site.withToken('partner', 'demo'), await site.withToken('partner', 'other')];
  const body = synthetic('837P', { claims: 200 });
  const sent = await demo('/api/partner/files/DOE%20claims.837', { method: 'POST', body });
  expect([sent.status, await sent.json()]).toEqual([202, { name: 'DOE claims.837', bytes: body.length }]);
  const outputs = async (as) => (await (await as('/api/partner/outputs')).json()).outputs.map(({ name }) => name);
  const name = await until(async () => (await outputs(demo)).find((it) => it.endsWith('.999')));
  expect(site.original(1)).toBe(body);

  const path = `/api/partner/outputs/${encodeURIComponent(name)}`;
  expect(await outputs(other)).toEqual([]);
  expect((await other(path)).status).toBe(404);
  expect((await other(`/api/partner/outputs/${encodeURIComponent(`../demo/${name}`)}`)).status).toBe(400);
  expect(await (await demo(path, { method: 'DELETE' })).json()).toEqual({
    error: 'a file can be removed only once it is downloaded',
  });
  expect(await (await demo(path)).text()).toBe(site.read(`outbound/demo/${name}`));
  expect((await demo(path, { method: 'DELETE' })).status).toBe(204);
  expect(await outputs(demo)).not.toContain(name);
  expect(site.run('audit --name demo').stdout).toContain(`GET ${path}`);

  const metrics = await (await site.viewer('/metrics')).text();
  expect(metrics).toContain('claimgate_units{mailbox="demo",outcome="accepted"} 200');
  expect(metrics).toContain('route="/api/partner/files/:name",status="202"');
  expect(metrics + site.running.output).not.toContain('DOE');
  site.running.child.kill('SIGTERM');
  expect(await site.running.ended).toBe(0);
});

test('an upload that is refused, cut short or no longer allowed leaves nothing', async () => {
  const site = await consoleSite({ partners });
  site.configure({ partners, http: { port: 0, maxFileBytes: 1000 } });
  await site.running.logs('configuration reloaded');
  const { token, id } = JSON.parse(site.run('token add --partner other --json').stdout);
  const headers = { authorization: `Bearer ${token}` };
  const post = async (name, body, options) =>
    (await fetcher(site.url, headers)(`/api/partner/files/${name}`, { method: 'POST', body, ...options })).status;
  for (const name of ['..%2Fdemo%2Fa', '.hidden', 'a.part', 'a.done', 'a%00b', 'a'.repeat(256)])
    expect(await post(name, 'ISA'), name).toBe(400);
  expect(await post('a', '')).toBe(400);
  expect(await post('a', new FormData())).toBe(415);
  expect(await post('a', 'x'.repeat(1001))).toBe(413);
  expect(await post('a', new Blob(['x'.repeat(300_000)]).stream(), { duplex: 'half' })).toBe(413);

  async function begin() {
    const upload = request(`${site.url}/api/partner/files/a`, { method: 'POST', headers }).on('error', () => {});
    upload.write('ISA*');
    await until(() => site.list('inbound/other').length === 1);
    return upload;
  }
  (await begin()).destroy();
  await until(() => site.list('inbound/other').length === 0);
  const late = await begin();
  expect(site.run(`token revoke ${id}`).status).toBe(0);
  expect((await once(late.end(), 'response'))[0].statusCode).toBe(401);
  expect([site.list('inbound/other'), site.states()]).toEqual([[], []]);
  expect(site.running.output).not.toContain('"level":"error"');
});

test('users and tokens are managed by command, and kept only as hashes', async () => {
  const site = await gatewaySite();
  const add = (args, input = `${PASSWORD}\r\n`) => site.run(`user add ${args}`, { input });
  expect(add('ana', '').stderr).toContain('at least 12 characters');
  expect(add('ana --role operator').stdout).toBe('added the operator ana\n');
  expect(add('ana').stderr).toContain('there is a user ana already');
  expect(site.run('token add --partner ana').stderr).toContain('there is no partner ana');
  const token = site.run('token add --user ana').stdout.trim();
  expect(token).toMatch(/^cg_[\w-]{43}$/);
  expect(site.run('user list').stdout).toMatch(/ana +operator/);
  expect(site.run('token list').stdout).toMatch(/1 +user ana/);
  const stored = site
    .filesIn('var')
    .map((path) => readFileSync(path, 'latin1'))
    .join();
  expect([PASSWORD, token, '$scrypt$'].map((it) => stored.includes(it))).toEqual([false, false, true]);
  expect(site.run('user remove ana').status).toBe(0);
  expect(site.run('token list').stdout).toBe('No tokens.\n');
});

test('a certificate that cannot be used stops the start, and a single run does not listen', async () => {
  const site = await gatewaySite({ http: { port: 0, tls: { cert: 'claimgate.yaml', key: 'claimgate.yaml' } } });
  expect(site.run('run').stderr).toContain('http.tls: expected a PEM certificate');
  expect(site.run('run --once').status).toBe(0);
});

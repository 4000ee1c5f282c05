import { expect, test } from 'vitest';
import { readConfig } from '../../src/config/config.js';
import { gatewaySite, SETTINGS, until } from '../support/gateway.js';
import { synthetic } from '../support/run.js';
import { partnerServer } from '../support/sftp-remote.js';

const { demo } = SETTINGS.partners;
const withMcs = (more) => ({ systems: { mcs: { ...SETTINGS.systems.mcs, ...more } } });
const WRONG_KEY = `SHA256:${'A'.repeat(43)}`;
const failing = (site) => site.sql("select error from deliveries where mailbox = 'mcs' and failures > 0");

async function reload(site, gateway, settings) {
  const count = () => gateway.output.split('configuration reloaded').length;
  const before = count();
  site.configure(settings);
  gateway.child.kill('SIGHUP');
  await until(() => count() > before);
}

test('a polled folder cannot also be pushed to, or polled again', async () => {
  const site = await gatewaySite();
  const at = (folder, username = 'us') => ({ host: '127.0.0.1', username, password: { env: 'X' }, folder });
  const read = (partner, system) => () => {
    site.configure({ partners: { demo: { ...demo, ...partner } }, ...withMcs(system) });
    readConfig(site.path('claimgate.yaml'));
  };
  expect(read({ push: at('box'), poll: at('./box/') })).toThrow('partners.demo.push.folder: partners.demo polls this');
  expect(read({ push: at('box') }, { poll: at('box') })).toThrow('partners.demo.push.folder: systems.mcs polls this');
  expect(read({ poll: at('box') }, { poll: at('box') })).toThrow('systems.mcs.poll.folder: partners.demo polls this');
  expect(read({ push: at('box'), poll: at('box/in') }, { push: at('box'), poll: at('box', 'them') })).not.toThrow();
});

test('a removed mailbox keeps its deliveries, and a reload that mends its push sends them at once', async () => {
  const server = await partnerServer();
  const site = await gatewaySite(withMcs({ push: { ...server.remote, hostKey: WRONG_KEY } }));
  const gateway = site.start();
  await gateway.logs('gateway started');
  site.drop('demo', 'a.edi', synthetic('837P'));
  await until(() => failing(site).length > 0);
  await reload(site, gateway, { systems: {} });
  await until(() => failing(site)[0].error === 'mcs is no longer in the configuration');
  expect(site.list('outbound/mcs')).toEqual([]);
  gateway.child.kill('SIGTERM');
  await gateway.ended;

  site.configure(withMcs({ push: { ...server.remote, hostKey: WRONG_KEY } }));
  site.sql("update deliveries set due_at = '2999-01-01T00:00:00.000Z' where mailbox = 'mcs'");
  const next = site.start();
  await next.logs('gateway started');
  await reload(site, next, withMcs({ push: server.remote, drop: { name: 'CG.A(+1)', trigger: '.OK' } }));
  await until(() => server.names().includes('CG.A.G0001V00.OK'));
  expect(server.names()).toEqual(['CG.A.G0001V00', 'CG.A.G0001V00.OK']);
});

test('a removed poll leaves no notice, and a mended one goes at once', async () => {
  const server = await partnerServer();
  server.put('a.edi', synthetic('837P'));
  const polling = (hostKey) => ({
    partners: { demo: { ...demo, poll: { ...server.remote, hostKey, everyMs: 86_400_000 } } },
  });
  const site = await gatewaySite(polling(WRONG_KEY));
  const gateway = site.start();
  const notices = (count) => until(() => site.sql('select * from notices').length === count);
  await gateway.logs('cannot poll');
  await notices(1);
  await reload(site, gateway, {});
  await notices(0);
  await reload(site, gateway, polling(WRONG_KEY));
  await notices(1);
  await reload(site, gateway, polling(server.remote.hostKey));
  await until(() => server.files.size === 0);
  expect(site.states()).toHaveLength(1);
});

import { mkdirSync, renameSync, rmSync, writeFileSync } from 'node:fs';
import { expect, onTestFinished, test, vi } from 'vitest';
import { FolderOutbox } from '../../../src/transport/outbox.js';
import { gatewaySite } from '../../support/gateway.js';
import { Traffic } from '../../support/traffic.js';

async function withClaims() {
  const site = await gatewaySite();
  const traffic = new Traffic(site);
  traffic.claims('837P', 1, 5);
  return { site, traffic };
}

/** Puts `instead` in the place of the first call of an outbox's method for the claims system. */
function interrupt(method, instead) {
  const real = FolderOutbox.prototype[method];
  const spy = vi.spyOn(FolderOutbox.prototype, method).mockImplementation(function (...args) {
    if (!this.folder.endsWith('mcs')) return real.apply(this, args);
    spy.mockRestore();
    return instead(this);
  });
  onTestFinished(() => spy.mockRestore());
}

test('an output never replaces a file', async () => {
  const { site } = await withClaims();
  for (const name of ['00000001-1.flat', '00000001-1_2.flat']) writeFileSync(site.path(`outbound/mcs/${name}`), 'mine');
  await site.work();
  expect(Object.values(site.take('mcs')).map((text) => text.slice(0, 4))).toEqual(['mine', 'mine', 'CTRD']);
});

test('a mailbox that cannot be written holds up no other, and gets its file later', async () => {
  const { site, traffic } = await withClaims();
  rmSync(site.path('outbound/mcs'), { recursive: true });
  writeFileSync(site.path('outbound/mcs'), '');
  expect((await site.work()).incidents.last).toMatch(/^cannot write to outbound\/mcs: ENOTDIR/);
  expect(site.list('outbound/demo')).toHaveLength(3);
  rmSync(site.path('outbound/mcs'));
  mkdirSync(site.path('outbound/mcs'));
  await site.work();
  traffic.audit();
});

test('a staged file on a share that was unmounted at a restart is delivered once it is back', async () => {
  const { site, traffic } = await withClaims();
  const [folder, away] = [site.path('outbound/mcs'), site.path('away')];
  interrupt('publish', async () => {
    renameSync(folder, away);
    throw Object.assign(new Error('gone'), { code: 'ESTALE' });
  });
  await site.work();
  mkdirSync(folder, { recursive: true });
  await site.work();
  rmSync(folder, { recursive: true });
  renameSync(away, folder);
  await site.work();
  traffic.audit();
});

test('a staged file that something else removes is staged again', async () => {
  const { site, traffic } = await withClaims();
  interrupt('sync', async (outbox) => outbox.discard((await outbox.stagedNames())[0]));
  await site.work();
  await site.work();
  traffic.audit();
});

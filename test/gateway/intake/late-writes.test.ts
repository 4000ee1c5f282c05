import { closeSync, openSync, writeSync } from 'node:fs';
import { expect, test } from 'vitest';
import { gatewaySite, until } from '../../support/gateway.js';
import { synthetic } from '../../support/run.js';

test.skipIf(process.platform === 'win32')('what a writer adds after its file was taken is taken too', async () => {
  const site = await gatewaySite({ incompleteMs: 600_000 });
  const [first, second, third] = [1, 2, 3].map((seed) => synthetic('837P', { seed, controlNumber: seed }));
  const file = openSync(site.path('inbound/demo/a.edi'), 'w');
  writeSync(file, first);
  const gateway = site.start();
  await gateway.logs('archived');
  writeSync(file, second);
  await until(() => site.states().length === 2);
  expect(gateway.output).toContain('written to after it was taken');
  // A stop is the last chance, so it does not wait for a trailer.
  writeSync(file, third.slice(0, 300));
  closeSync(file);
  gateway.child.kill('SIGTERM');
  expect(await gateway.ended).toBe(0);
  await site.work();
  expect([1, 2, 3].map(site.original)).toEqual([first, second, third.slice(0, 300)]);
  expect(site.filesIn('inbound')).toEqual([]);
});

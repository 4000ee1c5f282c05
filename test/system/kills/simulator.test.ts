import { spawn } from 'node:child_process';
import { once } from 'node:events';
import { mkdirSync, watch, writeFileSync } from 'node:fs';
import { expect, test } from 'vitest';
import { CONFIG, flatOf, segments, site } from '../../simulator/simulator-site.js';
import { CLI, synthetic } from '../../support/run.js';

test('kills at each change of its mailbox lose no file, and pay or cross no claim twice', async () => {
  const insurer =
    '{ cobaId: "30001", name: PLAN, address: { street: 1 ELM ST, city: ASHMERE, state: MD, zip: "21201" } }';
  const here = site({ 'claimgate.yaml': CONFIG.replace('[SUBMITTER01]', `[SUBMITTER01], insurers: [${insurer}]`) });
  for (const folder of ['outbound/mcs', 'inbound/mcs']) mkdirSync(here.path(folder), { recursive: true });
  for (let seed = 1; seed <= 12; seed++)
    writeFileSync(here.path(`outbound/mcs/${seed}.flat`), await flatOf(synthetic('837P', { seed })));
  for (let changes = 1; changes <= 8 && here.list('outbound/mcs').length > 0; changes++) {
    let seen = 0;
    const child = spawn(process.execPath, [CLI, 'simulate', '--once', 'mcs'], { cwd: here.path('.'), stdio: 'ignore' });
    const watcher = watch(here.path('inbound/mcs'), (event) => {
      if (event === 'rename' && ++seen === changes) child.kill('SIGKILL');
    });
    await once(child, 'exit');
    watcher.close();
  }
  here.simulate();
  expect(here.list('outbound/mcs')).toEqual([]);
  expect(here.list('inbound/mcs')).toHaveLength(36);
  expect(
    here
      .texts('inbound/mcs', '.cob')
      .join('')
      .match(/^2300 .{5}CLM /gm),
  ).toHaveLength(120);
  expect(here.texts('inbound/mcs', '.receipt')).toHaveLength(12);
  expect(segments(await here.answers(), 'CLP')).toHaveLength(120);
});

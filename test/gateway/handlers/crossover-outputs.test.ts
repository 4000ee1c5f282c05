import { mkdirSync } from 'node:fs';
import { join } from 'node:path';
import { expect, onTestFinished, test } from 'vitest';
import { readConfig } from '../../../src/config/config.js';
import { insurersOf } from '../../../src/config/insurers.js';
import { readReference } from '../../../src/crossover/reference.js';
import { InsurerOutputs } from '../../../src/gateway/handlers/crossover/outputs.js';
import { runFolder } from '../../../src/site/outputs.js';
import { openSite } from '../../../src/site/site.js';
import { settle } from '../../../src/translate/settings.js';
import { claimsSite, REFERENCE } from './crossover-site.js';

test.each([
  ['that the gateway builds ends at 5,000 claims', '', undefined, ['00001 0001', 5000, '00002 0002', 1]],
  ["under the system's reference is not split", '30001', readReference(REFERENCE), ['00007 0001', 5001]],
])('a set %s', async (_, cobaId, reference, expected) => {
  const here = await claimsSite();
  const site = await openSite(readConfig(here.path('claimgate.yaml')));
  onTestFinished(() => site.ledger.destroy());
  const [file] = here.sql('select * from files');
  mkdirSync(join(site.config.archive, runFolder(file)), { recursive: true });
  const sets = [];
  let claims = 0;
  const writer = () => ({
    openSet: (reference, number) => sets.push(`${reference.slice(14, 19)} ${number}`),
    write: () => claims++,
    closeSet() {
      sets.push(claims);
      claims = 0;
    },
    end() {},
  });
  const outputs = new InsurerOutputs({ site, file, settings: settle({}) }, '837P', { writer });
  const heading = { set: { contractor: '12302', cobaId, reference }, usage: 'P', indicator: 'O' };
  const insurer = insurersOf(site.config).get('30001');
  for (let ordinal = 1; ordinal <= 5001; ordinal++) await outputs.write(insurer, heading, 'same', {}, ordinal);
  await outputs.finish();
  expect(sets).toEqual(expected);
});

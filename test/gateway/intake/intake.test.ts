import { createHash } from 'node:crypto';
import { writeFileSync } from 'node:fs';
import { expect, test } from 'vitest';
import { gatewaySite, ofKind } from '../../support/gateway.js';
import { synthetic } from '../../support/run.js';
import { claimsIn, file, group, INQUIRY, interchange, ONE_CLAIM, segmentsOf, set } from '../../support/x12.js';

const numbersIn = (site) => site.sql('select control_number as it from claims').map(({ it }) => it);

test('a file is archived as it came, recorded, answered and passed on', async () => {
  const site = await gatewaySite();
  const text = `\xEF\xBB\xBF${file(ONE_CLAIM)}\r\n`;
  site.drop('demo', 'monday.edi', text);
  await site.work();
  expect(site.original(1)).toBe(text);
  const sha256 = createHash('sha256').update(text, 'latin1').digest('hex');
  expect(site.sql('select * from files')).toMatchObject([{ sha256, verdict: 'accepted', accepted_amount: '100.00' }]);
  const [claim] = site.sql('select * from claims');
  expect(claim).toMatchObject({ account: 'A', amount: '100.00', accepted: 1 });
  const answers = site.take('demo');
  expect(Object.keys(answers)).toEqual(['277ca', '999', 'trn'].map((kind) => `00000001-monday.${kind}`));
  expect(answers['00000001-monday.277ca']).toContain(`REF*1K*${claim.control_number}~`);
  expect(site.take('mcs')['00000001-1.flat']).toContain(`+CN${claim.control_number}`);
  expect(site.list('inbound/demo')).toEqual([]);
});

test.runIf(process.platform === 'linux')('a name that is not UTF-8, or is as long as can be, is taken', async () => {
  const site = await gatewaySite();
  writeFileSync(Buffer.from(site.path('inbound/demo/caf\xE9.edi'), 'latin1'), synthetic('837P', { seed: 1 }));
  site.drop('demo', 'x'.repeat(255), synthetic('837P', { seed: 2 }));
  await site.work();
  expect(site.sql('select name from files order by name')).toEqual([{ name: 'café.edi' }, { name: 'x'.repeat(255) }]);
  expect(ofKind(site.take('demo'), '999')).toHaveLength(2);
});

test('each block goes in a file of its own, also after one was taken back', async () => {
  const site = await gatewaySite();
  const claims = (number, id) => group([set(ONE_CLAIM.map((it) => it.replace('CLM*A', `CLM*${id}`)))], number);
  const inquiry = group([set(INQUIRY, '0001', '276')], 2, '276');
  site.drop('demo', 'a', interchange([claims(1, 'A'), inquiry, claims(3, 'B')], '000000001'));
  site.drop('demo', 'b', interchange([claims(1, 'C'), inquiry.with(-1, 'GE*9*2'), claims(3, 'D')], '000000002'));
  await site.work();
  expect(ofKind(site.take('mcs'), 'flat').map(claimsIn).sort()).toEqual([[], ['A'], ['B'], ['C', 'D']]);
});

test('control numbers never repeat, across files and restarts', async () => {
  const site = await gatewaySite();
  for (const seeds of [[1, 2, 3], [4]]) {
    for (const seed of seeds) site.drop('demo', `${seed}`, synthetic('837P', { seed, claims: 5 }));
    await site.work();
  }
  expect(new Set(numbersIn(site)).size).toBe(20);
  const answers = site.take('demo');
  const headers = [...ofKind(answers, '999'), ...ofKind(answers, '277ca')].map((text) => text.slice(90, 99));
  expect(new Set(headers).size).toBe(8);
});

test('a file that needs more numbers than it seemed to takes none from the next', async () => {
  const site = await gatewaySite();
  const three = (seed) => [0, 1, 2].map((at) => synthetic('837P', { seed: seed + at, claims: 4 })).join('');
  // In UTF-16 the words that the estimate counts are not to be seen.
  for (const seed of [10, 20]) site.drop('demo', `${seed}`, Buffer.from(`\uFEFF${three(seed)}`, 'utf16le'));
  await site.work();
  expect(site.sql('select max(claim_estimate) as most from files')[0].most).toBeLessThan(12);
  expect(new Set(numbersIn(site)).size).toBe(24);
  const headers = Object.values(site.take('demo')).flatMap((text) => segmentsOf(text, 'IEA'));
  expect([headers.length, new Set(headers).size]).toEqual([12, 12]);
});

test('numbers go on past a million claims in a day', async () => {
  const site = await gatewaySite();
  await site.work();
  for (const days of [0, 1]) {
    const date = new Date(Date.now() + days * 86_400_000).toISOString().slice(0, 10);
    site.sql('insert into counters values (?, 999998)', `claims ${date}`);
  }
  site.drop('demo', 'a', synthetic('837P', { claims: 3 }));
  await site.work();
  const withoutDay = numbersIn(site).map((number) => number.replace(/^(..).{5}/, '$1-'));
  expect(withoutDay).toEqual(['11-999999', '12-000000', '12-000001']);
});

test("a file of junk does not use up the day's numbers", async () => {
  const site = await gatewaySite();
  site.drop('demo', 'a', 'CLM'.repeat(50_000));
  await site.work();
  expect(site.sql('select max(value) as most from counters')[0].most).toBeLessThanOrEqual(3000);
});

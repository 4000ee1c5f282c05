import { setTimeout as sleep } from 'node:timers/promises';
import fc from 'fast-check';
import { expect, test } from 'vitest';
import { gatewaySite } from '../support/gateway.js';
import { Traffic } from '../support/traffic.js';

const KILLS = 200;
const SEED = Number(process.env.CRASH_SEED ?? 1);
const KINDS = ['837P', '837I', 'NCPDP'];

const ROUND = fc.record({
  sizes: fc.array(fc.integer({ min: 1, max: 60 }), { minLength: 3, maxLength: 6 }),
  lifeMs: fc.integer({ min: 0, max: 500 }),
});

test(`${KILLS} kills at random moments under load lose and double nothing`, { timeout: 1_800_000 }, async () => {
  const site = await gatewaySite();
  const traffic = new Traffic(site);
  const waiting = `select (select count(*) from files where pending)
    + (select count(*) from deliveries where state <> 'delivered') as count`;
  let [seed, midWork] = [0, 0];
  for (const [round, { sizes, lifeMs }] of fc.sample(fc.noBias(ROUND), { seed: SEED, numRuns: KILLS }).entries()) {
    const texts = sizes.map((size) => traffic.claims(KINDS[++seed % 3], seed, size));
    traffic.send('demo', texts[0]);
    // Large enough for a thread of its own, and for its rows to go in ahead of its commit.
    if (round % 50 === 10) traffic.claims('837P', ++seed, 6000);
    await traffic.remittance(++seed);
    traffic.receipt();

    const gateway = site.start();
    // Some kills come while it starts.
    if (round % 10 !== 9) await gateway.logs('gateway started');
    const end = performance.now() + lifeMs;
    while (performance.now() < end) {
      traffic.consume();
      await sleep(2);
    }
    gateway.child.kill('SIGKILL');
    expect(await gateway.ended, gateway.output).toBe('SIGKILL');
    traffic.consume();
    // A large file may outlast five lives in a row, and is then taken for the cause of these deaths.
    site.sql("update files set pending = 1 where hold = 'crashed'");
    if (site.sql(waiting)[0].count > 0) midWork++;
  }
  site.sql('update files set attempts = 0');
  expect([0, 1]).toContain(await site.start(['--once']).ended);
  traffic.audit();
  expect(midWork).toBeGreaterThan(KILLS / 4);
  const files = Object.values(traffic.sent).flat().length;
  console.log(`${KILLS} kills, ${midWork} with work in the ledger; ${files} files, ${traffic.good.length} claims`);
});

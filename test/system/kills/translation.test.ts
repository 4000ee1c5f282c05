import { expect, test } from 'vitest';
import { gatewaySite } from '../../support/gateway.js';
import { Traffic } from '../../support/traffic.js';

const SEED = 4;
const AT_ONCE = 2;

/** False once there is no such step, and the gateway ends by itself. */
async function survivesKill(killAt, send) {
  const site = await gatewaySite();
  const traffic = new Traffic(site);
  await send(traffic);
  const ending = await site.start(['--once'], { killAt }).ended;
  expect([0, 1, 'SIGKILL']).toContain(ending);
  traffic.consume();
  await site.work();
  try {
    traffic.audit();
  } catch (error) {
    throw new Error(`after a kill at step ${killAt}`, { cause: error });
  }
  return ending === 'SIGKILL';
}

test.each([
  ["a partner's claims", 30, (traffic) => traffic.claims('837P', SEED, 5)],
  ["a system's remittance", 20, (traffic) => traffic.remittance(SEED)],
])(
  'nothing of %s is lost or doubled, whichever step SIGKILL comes at',
  async (_, leastSteps, send) => {
    let [next, kills] = [1, 0];
    const lane = async () => {
      while (await survivesKill(next++, send)) kills++;
    };
    await Promise.all(Array.from({ length: AT_ONCE }, lane));
    expect(kills).toBeGreaterThan(leastSteps);
  },
  300_000,
);

import { expect, test } from 'vitest';
import { claimsSite, codesIn, flatOf, paid, setOf, without } from '../../gateway/handlers/crossover-site.js';
import { ofKind } from '../../support/gateway.js';
import { segmentsOf } from '../../support/x12.js';

const AT_ONCE = 2;
const FLAT = flatOf(setOf([paid(1), without(paid(2), '2300 HI')], { cobaId: '55001' }));

/** False once the kill came after the commit. The deliveries that follow are those of any file. */
async function survivesKill(killAt) {
  const site = await claimsSite({});
  site.drop('mcs', 'paid.cob', FLAT);
  expect(await site.start(['--once'], { killAt }).ended).toBe('SIGKILL');
  const isCommitted = site.last()?.runs > 0;
  await site.work();
  const system = site.take('mcs');
  const answers = (kind) => ofKind(system, kind);
  expect(
    {
      sent: site.sent('named').map((x12) => segmentsOf(x12, 'CLM').map((it) => it.split('*')[1])),
      answers: [answers('crf').map((it) => it[31]), answers('der').map(codesIn), answers('csv').length],
      fates: site.fates(),
      errors: site.sql('select notice from crossover_errors'),
      states: site.states(),
    },
    `after a kill at step ${killAt}`,
  ).toEqual({
    sent: [['A1']],
    answers: [['A'], [['222CGEDIT']], 1],
    fates: ['55001 crossed', '55001 failed'],
    errors: [{ notice: 'unsent' }],
    states: ['no-route'],
  });
  return !isCommitted;
}

test('nothing of a crossover file is lost or doubled, whichever step up to its commit SIGKILL comes at', async () => {
  let [next, kills] = [1, 0];
  const lane = async () => {
    while (await survivesKill(next++)) kills++;
  };
  await Promise.all(Array.from({ length: AT_ONCE }, lane));
  expect(kills).toBeGreaterThan(15);
}, 300_000);

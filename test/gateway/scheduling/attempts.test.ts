import { setTimeout as sleep } from 'node:timers/promises';
import { expect, test, vi } from 'vitest';
import { partnerHandler } from '../../../src/gateway/handlers/partner/handler.js';
import { gatewaySite } from '../../support/gateway.js';
import { synthetic } from '../../support/run.js';

/** Files that wait in the ledger, after a fault that will pass. */
async function withWaitingFiles(count) {
  const site = await gatewaySite();
  for (let seed = 1; seed <= count; seed++)
    site.drop('demo', `${seed}`, synthetic('837P', { seed, controlNumber: seed }));
  const attempts = () => site.sql('select attempts from files order by id').map((row) => Number(row.attempts));
  const counted = [];
  const fault = vi.spyOn(partnerHandler, 'process').mockImplementation(async (_, { id }) => {
    counted.push(attempts()[id - 1]);
    throw Object.assign(new Error('a bad disk'), { code: 'EIO' });
  });
  await site.work();
  fault.mockRestore();
  return { site, attempts, counted };
}

test('an attempt is counted before the work, and taken back after a fault that will pass', async () => {
  const { attempts, counted } = await withWaitingFiles(1);
  expect([counted[0], attempts()]).toEqual([1, [0]]);
});

test('after five deaths a file is held, and a replay tries it again', async () => {
  const { site, attempts } = await withWaitingFiles(2);
  site.sql('update files set attempts = 6 - id');
  await site.work();
  expect([site.states(), attempts()]).toEqual([
    ['crashed', 'done'],
    [0, 0],
  ]);
  expect(site.sql("select detail from events where action = 'held'")[0].detail).toMatch(
    /died or hung 5 times.*replay 1/,
  );
  expect(site.run('replay 1')).toMatchObject({ status: 0, stderr: '' });
  expect(site.states()).toEqual(['done', 'done']);
});

test('a suspect runs alone, and other files side by side', async () => {
  const { site } = await withWaitingFiles(5);
  site.sql('update files set attempts = 2 where id = 3');
  const { process } = partnerHandler;
  const running = new Set();
  const together = [];
  vi.spyOn(partnerHandler, 'process').mockImplementation(async (...args) => {
    together.push([...running.add(args[1].id)]);
    await sleep(50);
    return process(...args).finally(() => running.delete(args[1].id));
  });
  await site.work();
  expect(together.filter((ids) => ids.includes(3))).toEqual([[3]]);
  expect(together.some((ids) => ids.length > 1)).toBe(true);
});

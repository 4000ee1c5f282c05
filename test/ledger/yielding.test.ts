import { join } from 'node:path';
import { expect, test, vi } from 'vitest';
import { openLedger } from '../../src/ledger/open.js';
import { scratch } from '../support/run.js';

test('a long transaction on SQLite lets the event loop turn, so that the servers answer', async () => {
  const ledger = await openLedger(join(scratch(), 'ledger.db'));
  let now = performance.now();
  vi.spyOn(performance, 'now').mockImplementation(() => now);
  const order = [];
  await ledger.transaction().execute(async (within) => {
    setImmediate(() => order.push('turn'));
    for (let statement = 0; statement < 10; statement++) {
      now += 10;
      await within.selectFrom('files').selectAll().execute();
    }
    order.push('end');
  });
  await ledger.destroy();
  expect(order).toEqual(['turn', 'end']);
});

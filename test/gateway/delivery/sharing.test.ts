import { expect, test, vi } from 'vitest';
import { Drop } from '../../../src/gateway/delivery/drop.js';
import { FolderOutbox } from '../../../src/transport/outbox.js';
import { gatewaySite, until } from '../../support/gateway.js';

/** One batch for each count, with those of the first mailbox the oldest. */
async function withBacklog(counts) {
  const site = await gatewaySite();
  await site.work();
  for (const [mailbox, count] of Object.entries(counts))
    site.sql(`with recursive ids (n) as (select 1 union all select n + 1 from ids where n < ${count})
      insert into deliveries (file_id, mailbox, name, ctr, state, due_at)
      select n, '${mailbox}', n || '.flat', 'CTRR', 'pending', '2000-01-01' from ids`);
  return { site, count: (mailbox) => site.list(`outbound/${mailbox}`).filter((name) => name[0] !== '.').length };
}

function beforeStaging(mailbox, fault) {
  const { stage } = FolderOutbox.prototype;
  vi.spyOn(FolderOutbox.prototype, 'stage').mockImplementation(async function (...args) {
    if (this.folder.endsWith(mailbox)) await fault();
    return stage.apply(this, args);
  });
}

test.each(['ENOSPC', 'EACCES'])('a folder that gives %s waits as a whole, and starves no other', async (code) => {
  const { site, count } = await withBacklog({ fiss: 1000, mcs: 30 });
  beforeStaging('fiss', () => Promise.reject(Object.assign(new Error('refused'), { code })));
  expect((await site.work()).incidents.last).toContain('cannot write to outbound/fiss');
  expect(count('mcs')).toBe(30);
  expect(site.sql('select id from deliveries where failures > 0').length).toBeLessThan(20);
});

test('a slow folder leaves room for the others, and still has eight batches in flight', async () => {
  const { site, count } = await withBacklog({ fiss: 70, mcs: 20 });
  let [inFlight, answer] = [0];
  const answered = new Promise((resolve) => (answer = resolve));
  beforeStaging('fiss', () => ++inFlight && answered);
  const working = site.work();
  await until(() => count('mcs') === 20);
  expect(inFlight).toBe(8);
  answer();
  await working;
  expect(count('fiss')).toBe(70);
});

test("batches with faults of their own stop none of their mailbox's others", async () => {
  const { site, count } = await withBacklog({ mcs: 80 });
  vi.spyOn(Drop.prototype, 'content').mockImplementation(async ({ file_id, ctr }) =>
    file_id <= 70 ? { path: site.path('missing'), firstRecord: undefined } : { path: undefined, firstRecord: ctr },
  );
  expect((await site.work()).incidents.last).toContain('ENOENT');
  expect(count('mcs')).toBe(10);
});

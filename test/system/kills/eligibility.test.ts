import { expect, test } from 'vitest';
import { fileOf, HICN, insurerSite, periods, send } from '../../gateway/handlers/eligibility-site.js';

test('a kill at any step gives the same coverage and the same answers', async () => {
  const second = fileOf(
    { action: 'C', lastName: 'TATE' },
    { action: 'D', mbi: HICN },
    { from: '20200101', to: '20201231' },
  );
  const state = async (site) => [await periods(site), await periods(site, HICN)];
  const runs = [];
  // From the commit on, its answers are delivered as any others are.
  for (let killAt = 1, committed = false; !committed; killAt++) {
    const site = await insurerSite();
    await send(site, fileOf({}, { mbi: HICN }));
    const before = await state(site);
    site.drop('mutual', 'second', second);
    expect(await site.start(['--once'], { killAt }).ended).toBe('SIGKILL');
    committed = site.states()[1] === 'done';
    const between = await state(site);
    const { counts, results } = await send(site);
    const after = await state(site);
    expect(between).toEqual(committed ? after : before);
    runs.push({ counts, results, after, rows: site.sql('select * from coverage order by file_id, line') });
  }
  expect(runs.length).toBeGreaterThan(10);
  expect(runs.at(-1).results).toEqual(['CHANGED', 'DELETED', 'ADDED']);
  for (const run of runs) expect(run).toEqual(runs.at(-1));
});

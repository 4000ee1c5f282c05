import { expect, test } from 'vitest';
import { routeToSystem } from '../../../src/site/routing.js';
import { readStrictly } from '../../support/flat.js';
import { gatewaySite, ofKind, SETTINGS } from '../../support/gateway.js';
import { convert, synthetic } from '../../support/run.js';

const system = (...workloads) => ({ mode: 'production', workloads, receives: ['837P'] });

function router(systems, ...changes) {
  const routes = { systems, workloadChanges: changes.map(([from, to, on]) => ({ from, to, on })) };
  return (addressed, date) => Object.values(routeToSystem(routes, '837P', addressed, 'P', date) ?? {}).join(' ');
}

test.each(['16003', '16013'])('a file for %s follows the change of number on its day (CR 9546)', (addressed) => {
  const systems = { old: system('16003'), new: system('16013') };
  const route = router(systems, ['16003', '16013', '2016-07-01']);
  expect([route(addressed, '2016-06-30'), route(addressed, '2016-07-01')]).toEqual(['old 16003', 'new 16013']);
  expect(router(systems, ['16003', '16013', '2016-08-01'])(addressed, '2016-07-01')).toBe('old 16003');
  for (const listed of ['16003', '16013']) {
    const one = router({ vms: system(listed) }, ['16003', '16013', '2016-07-01']);
    expect([one(addressed, '2016-06-30'), one(addressed, '2016-07-01')]).toEqual(['vms 16003', 'vms 16013']);
  }
});

test('each workload changes on its own day (CR 8303)', () => {
  const changes = [
    ['14401', '14411', '2013-10-18'],
    ['14102', '14112', '2013-10-25'],
  ];
  const route = router({ a: system('14411'), b: system('14112') }, ...changes);
  expect([route('14401', '2013-10-20'), route('14102', '2013-10-20')]).toEqual(['a 14411', 'b 14102']);
});

test('a workload that is split keeps both numbers (CR 7135)', () => {
  const route = router({ legacy: system('52280'), j12: system('12101', '12901') });
  expect(['52280', '12901', '12902'].map((it) => route(it, '2011-03-01'))).toEqual(['legacy 52280', 'j12 12901', '']);
});

test('changes follow one another, and a merged number is never taken for one of its parts', () => {
  const chain = router({ s: system('3') }, ['1', '2', '2020-01-01'], ['2', '3', '2021-01-01']);
  expect(['2019-01-01', '2020-06-01', '2022-01-01'].map((date) => chain('1', date))).toEqual(['s 1', 's 2', 's 3']);
  const systems = { a: system('1'), b: system('2'), c: system('3') };
  const merge = router(systems, ['1', '3', '2020-01-01'], ['2', '3', '2020-01-01']);
  expect([merge('3', '2019-01-01'), merge('2', '2019-01-01'), merge('2', '2020-01-01')]).toEqual(['c 3', 'b 2', 'c 3']);
});

test("each kind goes to its system, with the day's workload in CTR14", async () => {
  const site = await gatewaySite({ workloadChanges: [{ from: '16003', to: '16013', on: '2016-07-01' }] });
  site.drop('demo', 'a', synthetic('837I') + synthetic('276') + synthetic('837P', { receiver: '16003' }));
  await site.work();
  const heads = (name) => ofKind(site.take(name), 'flat').map((flat) => `${flat.slice(4, 11)} ${flat.slice(98, 103)}`);
  expect(['fiss', 'mcs', 'vms'].map(heads)).toEqual([['837  II 12301'], ['276  I  12302'], ['837  IP 16013']]);
});

test('a block with no route is held, and a replay sends it once, with no second answer', async () => {
  const site = await gatewaySite();
  site.drop('demo', 'a', synthetic('837P', { receiver: '99999' }) + synthetic('837P', { seed: 2 }));
  await site.work();
  expect([site.states(), Object.keys(site.take('mcs'))]).toEqual([['no-route'], ['00000001-2.flat']]);
  const claims = site.sql('select * from claims');
  site.take('demo');
  site.configure({ systems: { ...SETTINGS.systems, mcs: system('12302', '99999') } });
  for (const names of [['00000001-1.flat'], []]) {
    site.replay(1);
    await site.work();
    expect([site.states(), Object.keys(site.take('mcs')), site.take('demo')]).toEqual([['done'], names, {}]);
  }
  expect(site.sql('select * from claims')).toEqual(claims);
});

test("a system's blocks go to the partners that they address, in each one's delimiters", async () => {
  const delimiters = { element: '|', component: '>', repetition: '!', terminator: '\n' };
  const site = await gatewaySite({ partners: { ...SETTINGS.partners, bar: { ids: ['BAR'], delimiters } } });
  const [usual, barred] = ['SUBMITTER01', 'BAR'].map((receiver, at) => synthetic('835', { receiver, seed: at + 1 }));
  site.drop('mcs', 'a', (await convert(usual + barred)).files.flat);
  site.drop('bar', 'b', synthetic('837P', { sender: 'BAR' }));
  await site.work();
  const bar = site.take('bar');
  const [[plain], [own]] = [ofKind(site.take('demo'), 'x12'), ofKind(bar, 'x12')];
  expect(plain).toMatch(/^ISA\*.*SUBMITTER01 /);
  for (const text of [own, ...ofKind(bar, '999'), ...ofKind(bar, '277ca')])
    expect(text).toMatch(/^ISA\|.*\|!\|00501\|\d{9}\|0\|P\|>\nGS\|[^*~]*$/);
  expect(readStrictly(own)).toHaveLength(readStrictly(barred).length);
});

import { userInfo } from 'node:os';
import { expect, test } from 'vitest';
import { balance } from '../../src/index.js';
import { ctrOf } from '../../src/site/blocks.js';
import { CONFIG, claims, operatorSite, WITH_FISS } from '../support/operator.js';
import { convert } from '../support/run.js';

test('replay sends a held file on once it has a route, and only once', () => {
  const site = operatorSite();
  site.send(claims(1, { kind: '837I' }));
  const answers = site.list('outbound/demo');
  expect(site.json('replay 1', 1)).toMatchObject({ file: { hold: 'no-route' }, done: true });
  site.configure(WITH_FISS);
  expect(site.json('replay 1')).toMatchObject({ file: { state: 'done' }, blocks: [{ state: 'open' }] });
  expect(site.refusal('replay 1')).toContain('would double it');
  expect([site.list('outbound/fiss'), site.list('outbound/demo')]).toEqual([['00000001-1.flat'], answers]);
  expect(site.json('show 1').events).toContainEqual(
    expect.objectContaining({ action: 'replayed', actor: userInfo().username }),
  );
});

test('a running gateway does the replay of a file that was rejected whole', async () => {
  const site = operatorSite();
  site.send(claims(1, { sender: 'NEWCOMER' }));
  site.configure(CONFIG.replace('SUBMITTER01', 'NEWCOMER'));
  await site.serve();
  expect(site.json('status').running).toBe(true);
  expect(site.json('replay 1')).toMatchObject({ file: { verdict: 'accepted', accepted: { units: 3 } }, done: true });
  expect(site.list('outbound/mcs')).toEqual(['00000001-1.flat']);
});

test('dismiss closes a held file or an open block, with its reason', () => {
  const site = operatorSite();
  site.send(claims(1, { kind: '837I' }) + claims(2));
  expect(site.refusal('dismiss 1')).toContain('--reason');
  expect(site.json('dismiss 1 --reason misaddressed')).toMatchObject({
    file: { state: 'dismissed' },
    blocks: [{ id: '1-1', state: 'dismissed' }],
  });
  expect(site.refusal('replay 1')).toContain('it was dismissed');
  expect(site.refusal('dismiss 1 --reason again')).toContain('it is not held');
  expect(site.json('dismiss 1-2 --reason phoned').blocks).toMatchObject([{ state: 'dismissed' }]);
  expect(site.json('status').waiting.receipts).toBe(0);
  expect(site.json('show 1').events.at(-1).detail).toBe('block 1-2, which was open: phoned');
});

test('a dismissed file that sent nothing on is no duplicate when it comes again', () => {
  const site = operatorSite();
  site.send(claims(1, { kind: '837I' }));
  site.json('dismiss 1 --reason misaddressed');
  site.send(claims(1, { kind: '837I' }));
  expect(site.json('show 2').file).toMatchObject({ verdict: 'accepted', accepted: { units: 3 } });
});

test('resubmit sends the same block under a CTRR, whose receipt closes it', async () => {
  const site = operatorSite();
  site.send(claims(1) + claims(2, { kind: '276' }));
  site.receipt('mcs', '00000001-1.flat', 1);
  expect(site.json('status', 1).outOfBalance).toMatchObject([{ id: '1-1' }]);
  expect(site.json('resubmit 1').blocks).toMatchObject([{ state: 'open', resubmissions: 1 }, { id: '1-2' }]);

  const read = (name) => site.read(`outbound/mcs/00000001-${name}.flat`);
  const fields = (text) => ['CTR01', 'CTR17', 'CTR19', 'CTR21', 'CTR23', 'CTR25'].map((id) => ctrOf(text).text(id));
  expect(fields(read('1-resubmit1'))).toEqual(['CTRR', '1-1', 'R0', 'R0', 'R0', 'R0']);
  expect(fields(read('2-resubmit1'))).toEqual(['CTRR', '1-2', 'R0', 'R0', '', 'R0']);
  expect(read('1-resubmit1').split('\n').slice(1)).toEqual(read('1').split('\n').slice(1));
  expect((await balance(Buffer.from(read('1-resubmit1'), 'latin1'))).status).toBe('accepted');

  site.receipt('mcs', '00000001-1-resubmit1.flat');
  expect(site.refusal('resubmit 1-1')).toContain('1-1 is receipted');
  site.sql("update deliveries set state = 'pending' where name like '%2-resubmit1.flat'");
  expect(site.refusal('resubmit 1-2')).toContain('is still waiting');
});

test('close-day reconciles to the cent, and fails when the records disagree', async () => {
  const site = operatorSite();
  const files = [
    claims(1, { claims: 10, faultRate: 0.3 }),
    claims(2),
    claims(3, { kind: '837I' }),
    claims(4, { test: true }),
  ];
  const [first, second, held, tested] = await Promise.all(files.map((text) => convert(text)));
  site.send(files.join(''));
  site.receipt('mcs', '00000001-1.flat');
  const day = site.json('close-day');
  expect(day).toMatchObject({
    ...{ balanced: true, alreadyClosed: false, rejected: first.rejected, held: held.accepted, test: tested.accepted },
    destinations: [{ mailbox: 'mcs', blocks: 2, receipted: first.accepted, open: second.accepted }],
  });
  const ctre = ctrOf(site.read(`outbound/mcs/day-${day.date}.flat`));
  expect([ctre.text('CTR01'), Number(ctre.text('CTR20'))]).toEqual(['CTRE', day.sent.units]);
  expect(site.run('close-day').stdout).toMatch(/nothing has come since.*balances to the cent/s);
  expect(site.list('outbound/mcs').filter((name) => name.startsWith('day'))).toHaveLength(1);

  const failing = () => site.json('close-day', 1).checks.filter(({ holds }) => !holds);
  site.sql("update blocks set amount = ? where state = 'open'", (Number(second.accepted.amount) + 0.01).toFixed(2));
  expect(failing()).toMatchObject([
    { equation: expect.stringMatching(/^accepted/), difference: { units: 0, amount: '-0.01' } },
    { equation: expect.stringMatching(/^sent to mcs/), difference: { units: 0, amount: '-0.01' } },
  ]);
  site.sql('delete from claims where ordinal = 11');
  expect(failing()[0]).toMatchObject({ equation: 'received = accepted + rejected', difference: { units: 1 } });
});

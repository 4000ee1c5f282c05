import { readFileSync, writeFileSync } from 'node:fs';
import { expect, test } from 'vitest';
import { balance } from '../../src/index.js';
import { synthetic } from '../support/run.js';
import { example, flatOf, segments, site } from './simulator-site.js';

test('claims of every kind come back to the partner as 835s, under the control numbers that it was given', () => {
  const here = site({
    'inbound/demo/p.edi': example('professional-claims.edi'),
    'inbound/demo/bad.edi': example('one-bad-claim.edi'),
    'inbound/demo/i.edi': example('institutional-claims.edi'),
    'inbound/demo/n.ncpdp': example('pharmacy-claims.ncpdp'),
  });
  expect(here.run('run --once').status).toBe(1);
  expect(here.texts('outbound/demo', '.ta1')).toEqual([]);
  const { status, outcomes } = here.simulate();
  expect(status).toBe(0);
  expect(outcomes.map(({ simulated }) => simulated)).toEqual([true, true, true, true]);
  expect(here.list('inbound/fiss')).toEqual(outcomes[0].answers.flatMap((name) => [name, `${name}.done`]).sort());
  expect(here.run('run --once').status).toBe(0);

  const payments = segments(here.texts('outbound/demo', '.x12').join(''), 'CLP');
  const given = [
    ...here.texts('outbound/demo', '.277ca').flatMap((it) => [...it.matchAll(/REF\*1K\*(\d+)/g)]),
    ...here.texts('outbound/demo', '.response').flatMap((it) => [...it.matchAll(/F3(\d{14})/g)]),
  ];
  expect(payments.map((clp) => clp[7]).sort()).toEqual(given.map((match) => match[1]).sort());
  // 80% of each of five lines, rounded down.
  expect(payments.find((clp) => clp[1] === 'BB-000001').slice(2, 6)).toEqual(['1', '152.75', '122.2', '30.55']);
  expect(here.simulate().outcomes.map(({ receiptsRead, answers }) => [receiptsRead, answers])).toEqual(
    Array(4).fill([1, []]),
  );
});

test('a 276 gets the status of the claims that were paid in an earlier run, and no others', async () => {
  const here = site({ 'outbound/mcs/1.flat': await flatOf(example('professional-claims.edi')) });
  here.simulate();
  const inquiry = example('status-request.edi')
    .replace('REF*EJ*BB-000002', 'REF*LU*ANYWHERE')
    .replace('MI*3CM4T12MN06', 'MI*5QE6JR3HP66');
  writeFileSync(here.path('outbound/mcs/2.flat'), await flatOf(inquiry));
  writeFileSync(here.path('outbound/mcs/3.flat'), await flatOf(inquiry.replaceAll('SUBMITTER01', 'SUBMITTER02')));
  here.simulate();
  const x12 = await here.answers();
  expect(segments(x12, 'STC').map((stc) => [stc[1], ...stc.slice(4, 6)].join(' '))).toEqual([
    'F1:65 152.75 122.2',
    'F1:65 250 200',
    ...Array(4).fill('A4:35'),
  ]);
  const numbers = segments(x12, 'REF').flatMap((ref) => (ref[1] === '1K' ? ref[2] : []));
  expect(numbers).toEqual(['1126015000001', '1126015000002']);
});

test('a block is paid once, when it first balances, and each sending is receipted', async () => {
  const flat = await flatOf(example('professional-claims.edi'));
  const again = flat.replace('CTRD', 'CTRR');
  const here = site({
    'outbound/mcs/1.flat': flat.replace(/^2300 .{5}HI .*\n/m, ''),
    'outbound/mcs/2.flat': again,
    'outbound/mcs/3.flat': again,
    'outbound/mcs/day.flat': `${flat.split('\n')[0].replace('CTRD', 'CTRE')}\n`,
  });
  const { status, outcomes } = here.simulate();
  expect(status).toBe(1);
  expect(outcomes.map((it) => `${it.claimsPaid} ${it.repeated}`)).toEqual(['0 0', '6 0', '0 1', '0 0']);
  const receipts = here.texts('inbound/mcs', '.receipt');
  expect(receipts.map((it) => it.slice(0, 4) + it.slice(213, 215))).toEqual(['CTRDX1', 'CTRRR0', 'CTRRR0', 'CTREX0']);
  expect((await balance(Buffer.from(receipts[3]))).findings.map(({ severity }) => severity)).toEqual(['warning']);
  expect(segments(await here.answers(), 'CLP')).toHaveLength(6);
});

test('what it cannot read is kept, and does not stop the rest', async () => {
  const here = site({ 'outbound/mcs/1.txt': 'hello', 'outbound/mcs/2.flat': await flatOf(synthetic('837P')) });
  const { status, outcomes } = here.simulate();
  expect([status, outcomes[0].refused, outcomes[1].claimsPaid]).toEqual([1, 'it is not a flat file', 10]);
  expect(readFileSync(outcomes[0].keptAs, 'utf8')).toBe('hello');
  expect(here.simulate().outcomes).toEqual([]);
  expect(here.run('simulate --once demo')).toMatchObject({
    status: 2,
    stderr: expect.stringContaining('not a system'),
  });
});

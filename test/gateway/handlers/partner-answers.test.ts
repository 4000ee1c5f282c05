import { expect, test } from 'vitest';
import { convert, synthetic } from '../../support/run.js';
import { ONE_CLAIM } from '../../support/x12.js';
import { claimsSite, PARTNERS, paid, remittance } from '../commit/claims-site.js';

const lastOf = (site) => site.states().at(-1);

async function answered(settings) {
  const site = await claimsSite(settings);
  const [x12] = (await site.answer(site.remittanceFile(remittance([paid('A', 'N1')])))).x12;
  const [acceptance, rejection] = await Promise.all(
    [x12, x12.replace(/~SE\*\d+/, '~SE*2')].map(async (it) => (await convert(it)).files['999']),
  );
  return { site, acceptance, rejection };
}

const FLAWS = {
  'a TA1 with a short number': (it) => it.replace('~GS*', '~TA1*1*260115*0930*A*000~GS*'),
  'a wrong segment count': (it) => it.replace(/~SE\*\d+/, '~SE*99'),
  'a wrong group count': (it) => it.replace('~GE*1', '~GE*2'),
  'an unknown sender': (it) => it.replace('SUBMITTER01', 'SUBMITTER99'),
  'no trailer': (it) => it.slice(0, it.indexOf('IEA*')),
};

test('a rejection with a flaw of its own is matched and held, and an acceptance is not held', async () => {
  const { site, acceptance, rejection } = await answered();
  for (const [flaw, damage] of Object.entries(FLAWS)) {
    site.sql('update envelopes set answer = null');
    await site.send(damage(acceptance));
    expect(lastOf(site), flaw).toBe('done');
    await site.send(damage(rejection));
    expect([lastOf(site), site.sql("select file_id from envelopes where answer = '999 R'")], flaw).toEqual([
      'rejected-by-partner',
      [{ file_id: 1 }],
    ]);
  }
  expect(site.run('status').stdout).toContain(
    'has rejected what it was sent for file 1 (999 R). Have what it rejects corrected',
  );
});

test('an answer that may be a rejection is held', async () => {
  const { site, acceptance, rejection } = await answered();
  const answers = {
    'a 997': rejection.replaceAll('005010X231A1', '004010').replace('ST*999', 'ST*997'),
    'one cut off before its verdict': rejection.slice(0, rejection.indexOf('IK5')),
    'one without its AK1': rejection.replace(/AK1[^~]*~/, ''),
    'one without its ISA': rejection.slice(106),
    'an accepted group with a rejected set': acceptance.replace('IK5*A', 'IK5*R*5'),
    'a TA1 with a wrong date': `${rejection.slice(0, 106)}TA1*000000001*269999*0930*R*022~IEA*0*${rejection.slice(90, 99)}~`,
  };
  for (const [name, text] of Object.entries(answers)) {
    await site.send(text);
    expect(lastOf(site), name).toBe('rejected-by-partner');
  }
  await site.send('A letter that is not EDI.');
  expect(lastOf(site)).toBe('done');
});

test.each([[['837P']], [['837P', '277CA']]])(
  'a 277CA that rejects claims is held, from a partner that sends %j',
  async (sends) => {
    const site = await claimsSite({ partners: { demo: { ...PARTNERS.demo, sends } } });
    await site.send(synthetic('277CA', { claims: 40, sender: 'SUBMITTER01' }));
    expect(lastOf(site)).toBe('rejected-by-partner');
  },
);

test('unknownReceiver: reject refuses claims that no system takes, and no answer', async () => {
  const { site, acceptance } = await answered({ unknownReceiver: 'reject' });
  const { answers, trn } = await site.send(synthetic('837P', { receiver: '12320' }));
  expect(Object.keys(answers).map((name) => name.split('.')[1])).toEqual(['ta1', 'trn']);
  expect(Object.values(answers)[0]).toContain('*R*009~');
  expect(trn).toContain('no claims system here takes the 837P for that receiver');
  expect((await site.send(synthetic('837I', { receiver: '12302' }))).trn).toContain('takes the 837I');
  expect((await site.send(synthetic('NCPDP', { receiver: '12320' }))).response).toContain(
    'RECEIVER ID IS NOT KNOWN HERE',
  );
  expect((await site.send(synthetic('837P', { test: true }))).ack).toContain('A2:20');
  await site.send(acceptance.replace('12302          ', 'ELSEWHERE      '));
  expect(site.sql("select answer from envelopes where answer = '999 A'")).toHaveLength(1);
  expect([new Set(site.states()), site.list('outbound/mcs')]).toEqual([new Set(['done']), []]);
});

test('by default such claims are held, with their cause and the command that mends it', async () => {
  const site = await claimsSite();
  await site.send(synthetic('837P', { receiver: '12320' }));
  expect(site.run('status').stdout).toContain(
    `No claims system takes 837P for receiver 12320, which block 1-1 is for. Add the receiver to a system's workloads, then run "claimgate replay 1".`,
  );
});

test('an answer whose control number is too long is held as unmatched', async () => {
  const site = await claimsSite();
  await site.send(
    (await convert(site.envelope(ONE_CLAIM))).files['999']
      .replace(/(AK1\*HC\*)\d+/, `$1${'9'.repeat(25)}`)
      .replace('AK9*A', 'AK9*R'),
  );
  expect([lastOf(site), site.sql("select detail from events where action = 'held'")]).toEqual([
    'unmatched',
    [{ detail: 'its 999 has no control number that can be read' }],
  ]);
});

test('a file with two holds has the remedy of each, so that no claim is dismissed unawares', async () => {
  const { site, rejection } = await answered();
  await site.send(rejection + site.envelope(ONE_CLAIM).replace('12302  ', '12320  '));
  expect(site.run('status').stdout).toMatch(/Partner demo has rejected .* held as no-route, .*"claimgate replay 2"/);
});

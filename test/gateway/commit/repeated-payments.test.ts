import { describe, expect, test } from 'vitest';
import { lines, withFields } from '../../support/flat.js';
import { convert, synthetic } from '../../support/run.js';
import { group, interchange, segmentsOf, set } from '../../support/x12.js';
import { claimsSite, NPI, PARTNERS, paid, remittance, reversed } from './claims-site.js';

const PAYMENTS = [paid('A', 'N1'), paid('B', 'N2')];
const changed = (flat, values) => lines(withFields('835', flat.split('\n').slice(0, -1), values));

async function afterRemittance(settings) {
  const site = await claimsSite(settings);
  const flat = await site.remittanceFile(remittance(PAYMENTS));
  return { site, flat, first: await site.answer(flat) };
}

test('an 835 in other envelopes is a duplicate', async () => {
  const { site, flat } = await afterRemittance();
  for (const again of [
    changed(flat, { ISA10: '0931' }),
    changed(flat, { CTR01: 'CTRR', GS05: '0931' }),
    site.remittanceFile(remittance(PAYMENTS)),
  ])
    expect(await site.answer(again)).toEqual({ state: 'duplicate', x12: [] });
  expect(site.run('status').status).toBe(0);
});

test('a CTRR with a corrected check number is held, until a person lets it go', async () => {
  const { site, flat } = await afterRemittance();
  expect(await site.answer(changed(flat, { CTR01: 'CTRR', TRN02: 'CHECK2' }))).toEqual({ state: 'unmatched', x12: [] });
  expect(site.run('status').stdout).toMatch(
    /differs from the block with its CTR17 that file 1 forwarded\. .*"claimgate replay 2 --force"/,
  );
  expect([site.run('replay 2').status, site.run('replay 2 --force').status]).toEqual([1, 0]);
  expect(Object.values(site.take('demo')).map((x12) => segmentsOf(x12, 'TRN'))).toEqual([['TRN*1*CHECK2*1529999999']]);
  expect(site.run('replay 2 --force').status).toBe(2);
});

test.each([
  ['under another check number', [remittance(PAYMENTS, { check: 'CHECK2' })]],
  ['beside a new payment', [remittance([paid('C', 'N3'), PAYMENTS[1]])]],
  ['beside a new set', [remittance([paid('C', 'N3')], { check: 'CHECK2' }), remittance(PAYMENTS)]],
])('a payment that comes again %s is held', async (_, sets) => {
  const { site } = await afterRemittance();
  expect(await site.answer(site.remittanceFile(...sets))).toEqual({ state: 'repeated', x12: [] });
});

test('the same 835 for another partner is held, and not dropped', async () => {
  const { site, flat } = await afterRemittance();
  expect((await site.answer(changed(flat, { ISA08: 'SUBMITTER02' }))).state).toBe('repeated');
});

test('a payment may be made again once it is reversed, but a correction is not sent twice', async () => {
  const { site } = await afterRemittance();
  const correction = [reversed('B', 'N2'), ['CLP*B*1*100*80**MB*N2', 'CAS*CO*45*20'], paid('F', 'N6')];
  expect(await site.remit(reversed('A', 'N1'), paid('D', 'N4'))).toBe('forwarded');
  expect(await site.remit(paid('A', 'N1'))).toBe('forwarded');
  expect(await site.remit(paid('A', 'N1'))).toBe('repeated');
  expect(await site.remit(...correction)).toBe('forwarded');
  expect(await site.remit(...correction.slice(0, 2), paid('G', 'N7'))).toBe('repeated');
});

test('an 835 that its partner rejected may go again, once', async () => {
  const { site, flat, first } = await afterRemittance();
  await site.send((await convert(first.x12[0].replace(/~SE\*\d+/, '~SE*2'))).files['999']);
  expect([(await site.answer(flat)).state, (await site.answer(flat)).state]).toEqual(['forwarded', 'duplicate']);
});

test('nothing goes to a partner about a provider that is not in its npis', async () => {
  const partners = (npis) => ({ partners: { demo: { ...PARTNERS.demo, npis } } });
  const { site, first } = await afterRemittance(partners(['1234567893']));
  expect(first).toEqual({ state: 'unauthorised', x12: [] });
  expect(site.run('show 1').stdout).toMatch(
    new RegExp(`provider ${NPI}, which is not in the npis of demo\\. .*"claimgate replay 1"`),
  );
  site.configure(partners([NPI]));
  expect([site.run('replay 1').status, Object.keys(site.take('demo'))]).toEqual([0, ['00000001-1.x12']]);
  const others = [
    site.remittanceFile(remittance([paid('C', 'N3')], { payee: 'FI*520000001' })),
    site.remittanceFile(remittance([paid('D', 'N4')]), remittance([paid('E', 'N5')], { payee: 'XX*1234567893' })),
    ...['277', '277CA'].map((kind) => site.flatOf(synthetic(kind))),
  ];
  for (const flat of others) expect(await site.answer(flat)).toEqual({ state: 'unauthorised', x12: [] });
});

test('ISA13 and GS06 go on from 1 after their last number, and an answer finds the newest', async () => {
  const { site } = await afterRemittance();
  site.sql("update counters set value = 999999998 where name = 'envelopes'");
  const [last] = (await site.answer(site.remittanceFile(remittance([paid('C', 'N3')])))).x12;
  site.sql("update counters set value = 999999999 where name = 'envelopes'");
  const { x12 } = await site.answer(site.remittanceFile(remittance([paid('D', 'N4')])));
  expect([last.slice(90, 99), x12[0].slice(90, 99), segmentsOf(x12[0], 'GE')]).toEqual([
    '999999999',
    '000000001',
    ['GE*1*1'],
  ]);
  await site.send((await convert(x12[0])).files['999']);
  expect(site.sql('select file_id, answer from envelopes where number = 1')).toEqual([{ file_id: 3, answer: '999 A' }]);
});

describe('an 835 that comes again after its partner has answered', () => {
  const ta1 = (answer, x12, verdict) =>
    `${answer.slice(0, 106)}TA1*${x12.slice(90, 99)}*260115*0930*${verdict}~IEA*0*${answer.slice(90, 99)}~`;
  const rejectionOf = async (x12) => (await convert(x12.replace(/~SE\*\d+/, '~SE*2'))).files['999'];

  test('goes, although a TA1 that accepts came after the 999 that rejects', async () => {
    const { site, flat, first } = await afterRemittance();
    const rejection = await rejectionOf(first.x12[0]);
    await site.send(rejection + ta1(rejection, first.x12[0], 'A*000'));
    expect((await site.answer(flat)).state).toBe('forwarded');
  });

  test('is held if the partner said that it had it already', async () => {
    const { site, flat, first } = await afterRemittance();
    await site.send(ta1(await rejectionOf(first.x12[0]), first.x12[0], 'R*025'));
    expect(await site.answer(flat)).toEqual({ state: 'repeated', x12: [] });
  });

  test.each(['set', 'group'])('is held if one %s of two was rejected, until a person lets it go', async (part) => {
    const site = await claimsSite();
    const sets = PAYMENTS.map((it, at) => set(remittance([it], { check: `C${at}` }), `000${at + 1}`, '835'));
    const groups = part === 'set' ? [group(sets, 1, '835')] : sets.map((it, at) => group([it], at + 1, '835'));
    const flat = await site.flatOf(
      interchange(groups).replace('SUBMITTER01    *ZZ*12302          ', '12302          *ZZ*SUBMITTER01    '),
    );
    await site.send(await rejectionOf((await site.answer(flat)).x12[0]));
    expect(await site.answer(flat)).toEqual({ state: 'repeated', x12: [] });
    if (part === 'group') return;
    expect([site.run('replay 3 --force').status, Object.keys(site.take('demo'))]).toEqual([0, ['00000003-1.x12']]);
    expect((await site.answer(flat)).state).toBe('duplicate');
  });
});

test('a block with the same payment twice is held, unless it is reversed in between', async () => {
  const site = await claimsSite();
  const twice = site.remittanceFile(remittance(PAYMENTS), remittance(PAYMENTS));
  expect(await site.answer(twice)).toEqual({ state: 'repeated', x12: [] });
  expect(await site.remit(paid('A', 'N1'), reversed('A', 'N1'), paid('A', 'N1'))).toBe('forwarded');
});

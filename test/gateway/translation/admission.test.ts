import { expect, test } from 'vitest';
import { gatewaySite, ofKind, SETTINGS } from '../../support/gateway.js';
import { answersOf, batch, NPI, wire } from '../../support/ncpdp.js';
import { convert, synthetic } from '../../support/run.js';
import { claimsIn } from '../../support/x12.js';

const CLAIMS = synthetic('837P', { claims: 3 });
const BATCH = wire(batch());

async function send(partner, text, systems = SETTINGS.systems) {
  const site = await gatewaySite({ partners: { demo: { ids: ['SUBMITTER01', 'SENDER'], ...partner } }, systems });
  site.drop('demo', 'a', text);
  await site.work();
  const passed = Object.keys(systems).filter((name) => site.list(`outbound/${name}`).length > 0);
  return { site, answers: site.take('demo'), passed };
}

test.each([
  ["another's sender id", { ids: ['OTHER'] }, CLAIMS, 'ta1', '*R*006~'],
  ['a kind that is not allowed', { sends: ['276'] }, CLAIMS, '999', 'AK9*R'],
  ['a remittance', {}, synthetic('835', { sender: 'SUBMITTER01', receiver: '12302' }), '999', 'AK9*R'],
  ['production in test mode', { mode: 'test' }, CLAIMS, 'ta1', '*R*020~'],
  ['claims for a provider that did not authorise it', { npis: [NPI] }, CLAIMS, '277ca', 'A8:496:85'],
  ['an inquiry for such a provider', { npis: [NPI] }, synthetic('276'), '999', 'IK5*R'],
  ["another's batch", { ids: ['OTHER'] }, BATCH, 'response', 'SENDER IS NOT THIS MAILBOX'],
  ['a batch that is not allowed', { sends: ['276'] }, BATCH, 'response', 'NOT AUTHORIZED'],
  ['a production batch in test mode', { mode: 'test' }, BATCH, 'response', 'ONLY TEST FILES'],
  ['a batch for another pharmacy', { npis: ['1681320952'] }, BATCH, 'response', 'FB6Y'],
  ['a flat file', {}, (await convert(CLAIMS)).files.flat, 'trn', 'This is a flat file'],
])('a partner that sends %s is told so, and nothing goes on', async (_, partner, text, kind, answer) => {
  const { answers, passed } = await send(partner, text);
  expect(ofKind(answers, kind)).toEqual([expect.stringContaining(answer)]);
  expect(passed).toEqual([]);
});

test('only the claims of the providers that authorised a partner go on', async () => {
  const [own, other] = [1, 2].map((seed) => synthetic('837P', { seed, claims: 1 }));
  const { site } = await send({ npis: [/NM1\*85[^~]*\*(\d{10})~/.exec(own)[1]] }, own + other);
  expect(ofKind(site.take('mcs'), 'flat').flatMap(claimsIn)).toEqual(['B1-000001']);
});

test('an authorised pharmacy gets its control number', async () => {
  const { site, answers, passed } = await send({ npis: [NPI] }, BATCH);
  const [{ control_number }] = site.sql('select * from claims');
  expect(answersOf(ofKind(answers, 'response')[0])).toMatchObject([{ number: control_number, codes: [] }]);
  expect(passed).toEqual(['vms']);
});

test.each([
  ['837P', '277ca'],
  ['NCPDP', 'response'],
])('a test %s is acknowledged, and reaches only a test system', async (kind, answer) => {
  const text = synthetic(kind, { test: true });
  const { site, answers, passed } = await send({}, text);
  expect([ofKind(answers, answer).length, passed, site.states()]).toEqual([1, [], ['done']]);
  const trial = { mode: 'test', workloads: ['12302', '16013'], receives: [kind] };
  expect((await send({}, text, { ...SETTINGS.systems, trial })).passed).toEqual(['trial']);
  expect((await send({}, synthetic(kind), { trial })).site.states()).toEqual(['no-route']);
});

test.each([
  ['837P', '*0*P*:', '*0*p*:'],
  ['NCPDP', '0930P12', '0930p12'],
])('a %s marked with a small p is never accepted and then kept as a test', async (kind, from, to) => {
  const site = await gatewaySite({ edits: 'medicare' });
  site.drop('demo', 'a', synthetic(kind).replace(from, to));
  await site.work();
  expect(site.original(1)).toContain(to);
  expect(site.sql("select id from blocks where state = 'test'")).toEqual([]);
});

import { expect, test } from 'vitest';
import { lines, overwrite, sample, withFields } from '../../support/flat.js';
import { gatewaySite, ofKind, receiptFor, SETTINGS } from '../../support/gateway.js';
import { convert, synthetic } from '../../support/run.js';

const { records: REMIT } = await sample('835');
const changed = (values, records = REMIT) => lines(withFields('835', records, values));
const CTRR = changed({ CTR01: 'CTRR' });
const UNBALANCED = changed({ CTR20: 9 });
const blockStates = (site) => site.sql('select state from blocks order by id').map(({ state }) => state);

async function afterFiles(texts, settings = {}, mailbox = 'mcs') {
  const site = await gatewaySite(settings);
  for (const text of texts) {
    site.drop(mailbox, 'a', text);
    await site.work();
  }
  return site;
}

test.each([
  ['a true receipt', 'mcs', (receipt) => receipt, 'receipted', 'done'],
  ['an X1', 'mcs', (receipt) => overwrite(receipt, 224, 'X1'), 'out-of-balance', 'done'],
  ['an X0 over other counts', 'mcs', (it) => changed({ CTR20: 1, CTR28: 1 }, [it]), 'out-of-balance', 'done'],
  ['a receipt for another block', 'mcs', (it) => changed({ CTR17: '9-9' }, [it]), 'open', 'unmatched'],
  ["another system's receipt", 'fiss', (receipt) => receipt, 'open', 'unmatched'],
])('%s from %s settles a block that was sent', async (_, system, alter, block, file) => {
  const site = await afterFiles([synthetic('837P')], {}, 'demo');
  site.drop(system, 'r', alter(receiptFor(ofKind(site.take('mcs'), 'flat')[0])));
  await site.work();
  expect([blockStates(site), site.states(), site.take(system)]).toEqual([[block], ['done', file], {}]);
});

test("a system's block is recounted, receipted and forwarded", async () => {
  const site = await afterFiles([lines(REMIT)]);
  expect(ofKind(site.take('mcs'), 'receipt')).toEqual([receiptFor(REMIT[0])]);
  expect(ofKind(site.take('demo'), 'x12')[0].match(/~CLP\*/g)).toHaveLength(3);
});

test('a block out of balance is held whole with an X1, until its CTRR comes', async () => {
  const site = await afterFiles([UNBALANCED]);
  expect(ofKind(site.take('mcs'), 'receipt')[0].slice(215, 226)).toBe('000000003X1');
  expect([site.states(), site.take('demo')]).toEqual([['out-of-balance'], {}]);
  site.drop('mcs', 'a', CTRR);
  await site.work();
  expect(ofKind(site.take('mcs'), 'receipt')[0].slice(215, 226)).toBe('000000003R0');
  expect([site.states(), blockStates(site)]).toEqual([
    ['done', 'done'],
    ['superseded', 'forwarded'],
  ]);
  expect(site.list('outbound/demo')).toHaveLength(1);
});

test.each([
  ['again', lines(REMIT)],
  ['as a CTRR', CTRR],
])('a block sent %s is receipted, and not forwarded twice', async (_, text) => {
  const site = await afterFiles([lines(REMIT), text]);
  expect(blockStates(site)).toEqual(['forwarded', 'duplicate']);
  expect([site.list('outbound/mcs').length, site.list('outbound/demo').length]).toEqual([2, 1]);
});

test('a CTR17 that is used again never makes one block pass for another', async () => {
  const { records } = await sample('835', { seed: 2, claims: 4 });
  const other = (values) => changed({ CTR17: REMIT[0].slice(126, 156), ...values }, records);
  const statesAfter = async (...texts) => blockStates(await afterFiles(texts));
  const resent = other({ CTR01: 'CTRR' });
  expect(await statesAfter(lines(REMIT), other({ CTR20: 9 }), resent)).toEqual([
    'forwarded',
    'superseded',
    'forwarded',
  ]);
  expect(await statesAfter(lines(REMIT), resent)).toEqual(['forwarded', 'held']);
  expect(await statesAfter(UNBALANCED, resent)).toEqual(['held', 'forwarded']);
});

test.each([
  ['no-route', changed({ ISA08: 'NOBODY' }), {}],
  ['wrong-sender', changed({ ISA06: '12301' }), {}],
  ['invalid', changed({ CLP02: 'ZZ' }), {}],
  ['wrong-mode', lines(REMIT), { systems: { mcs: { ...SETTINGS.systems.mcs, mode: 'test' } } }],
  ['unreadable', synthetic('835'), {}],
  ['unreadable', lines(REMIT.slice(1)), {}],
  ['unreadable', `${overwrite(receiptFor(REMIT[0]), 0, 'CTRE')}${'x'.repeat(70_000)}\n${lines(REMIT)}`, {}],
])("a system's file is held as %s, and nothing of it goes on", async (hold, text, settings) => {
  const site = await afterFiles([text], settings);
  expect([site.states(), site.take('demo')]).toEqual([[hold], {}]);
});

test("a replay of a system's file sends only what was held", async () => {
  const site = await afterFiles([
    lines(REMIT) + changed({ ISA08: 'LATE' }, (await sample('835', { seed: 2 })).records),
  ]);
  for (const mailbox of ['demo', 'mcs']) expect(Object.keys(site.take(mailbox))).toHaveLength(1);
  site.configure({ partners: { demo: { ids: ['SUBMITTER01', 'LATE'] } } });
  site.replay(1);
  await site.work();
  expect([site.states(), Object.keys(site.take('demo')), site.take('mcs')]).toEqual([['done'], ['00000001-2.x12'], {}]);
});

const ta1For = (x12, code) =>
  `ISA*00*          *00*          *ZZ*SUBMITTER01    *ZZ*12302          *260115*0930*^*00501*000000900*0*P*:~TA1*${x12.slice(90, 99)}*260115*0930*${code}~IEA*0*000000900~`;
const ackFor = async (x12) => (await convert(x12)).files['999'];

test.each([
  ['999 A', ackFor, 'done'],
  ['999 R', (x12) => ackFor(x12.replace(/~SE\*\d+/, '~SE*2')), 'rejected-by-partner'],
  ['TA1 A', (x12) => ta1For(x12, 'A*000'), 'done'],
  ['TA1 R', (x12) => ta1For(x12, 'R*022'), 'rejected-by-partner'],
  [null, (x12) => ta1For(overwrite(x12, 90, '000777777'), 'A*000'), 'unmatched'],
])("a partner's answer %s is matched to the file that it answers", async (answer, reply, state) => {
  const site = await afterFiles([lines(REMIT)]);
  site.drop('demo', 'ack', await reply(ofKind(site.take('demo'), 'x12')[0]));
  await site.work();
  expect(site.sql('select file_id, answer from envelopes')).toEqual([{ file_id: 1, answer }]);
  expect([site.states(), Object.keys(site.take('demo'))]).toEqual([['done', state], ['00000002-ack.trn']]);
});

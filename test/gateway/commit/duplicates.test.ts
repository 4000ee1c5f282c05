import { expect, test } from 'vitest';
import { gatewaySite, ofKind } from '../../support/gateway.js';
import { batch, transmission, wire } from '../../support/ncpdp.js';
import { claimsIn, FAMILY, group, INQUIRY, interchange, ONE_CLAIM, set } from '../../support/x12.js';

const OTHER = ONE_CLAIM.map((segment) => segment.replace('CLM*A', 'CLM*B'));
const envelope = (number, ...bodies) =>
  interchange(
    [
      group(
        bodies.map((body, at) => set(body, `${number}00${at}`)),
        number,
      ),
    ],
    `00000000${number}`,
  );
const FIRST = envelope(1, ONE_CLAIM);

/** Each round is a list of files that are dropped together. */
async function send(rounds, settings = {}) {
  const site = await gatewaySite({ partners: { demo: { ids: ['SUBMITTER01', 'SENDER'] } }, ...settings });
  let answers = '';
  for (const files of rounds) {
    for (const [at, text] of files.entries()) site.drop('demo', `${at}.edi`, text);
    await site.work();
    answers = Object.values(site.take('demo')).join('\n');
  }
  const claims = ofKind(site.take('mcs'), 'flat').flatMap(claimsIn).sort();
  return { site, answers, claims, batches: site.list('outbound/vms').length };
}

const WAYS = [
  ['later', (first, second) => [[first], [second]]],
  ['at the same moment', (first, second) => [[first, second, second, second]]],
  ['in the same file', (first, second) => [[first + second]]],
];

test.each(WAYS)('the same interchange %s gets TA1 025', async (_, way) => {
  expect(await send(way(FIRST, FIRST))).toMatchObject({ claims: ['A'], answers: expect.stringContaining('*R*025~') });
});

test.each(WAYS)('the same set under a new envelope %s gets A3:78', async (_, way) => {
  const again = envelope(2, ONE_CLAIM).replaceAll('*', '|').replaceAll('~', '~\r\n');
  const { claims, answers } = await send(way(FIRST, again));
  expect(claims).toEqual(['A']);
  expect(answers).toContain('A3:78');
});

test.each(WAYS)('the same NCPDP batch %s is refused, under any number', async (_, way) => {
  for (const [second, answer] of [
    [batch(), '83 DUPLICATE BATCH'],
    [batch([transmission()], '0000043'), 'FB83'],
  ]) {
    const { batches, answers } = await send(way(wire(batch()), wire(second)));
    expect(batches).toBe(1);
    expect(answers).toContain(answer);
  }
});

test('a used interchange number is refused for other claims too, but not from another sender', async () => {
  const partners = { demo: { ids: ['SUBMITTER01', 'SUBMITTER02'] } };
  const other = envelope(1, OTHER);
  expect((await send([[FIRST], [other]])).claims).toEqual(['A']);
  expect((await send([[FIRST], [other.replaceAll('TER01', 'TER02')]], { partners })).claims).toEqual(['A', 'B']);
});

test('every claim of a duplicate set is rejected, and the new set beside it goes on', async () => {
  const once = await send([[envelope(1, FAMILY)]]);
  const { claims, site } = await send([[envelope(1, FAMILY)], [envelope(2, FAMILY, OTHER, OTHER)]]);
  expect(claims).toEqual([...once.claims, 'B'].sort());
  expect(site.sql('select accepted_units from files where id = 2')).toEqual([{ accepted_units: 1 }]);
});

test.each([
  ['its interchange', FIRST.replace('IEA*1', 'IEA*2')],
  ['its group', FIRST.replace('GE*1', 'GE*2')],
  ['its set', FIRST.replace(/~SE\*\d+/, '~SE*99')],
  ['its only claim', FIRST.replace('CLM*A*100', 'CLM*A*101')],
  ['being cut off', FIRST.slice(0, -20)],
])('a file rejected whole for %s can be corrected and sent again', async (_, broken) => {
  expect((await send([[broken]])).claims).toEqual([]);
  expect((await send([[broken], [FIRST]])).claims).toEqual(['A']);
});

test('a batch rejected whole can be corrected and sent again', async () => {
  const { site, batches } = await send([[wire(batch().replace('<990000042', '<990000041'))], [wire(batch())]]);
  expect([batches, site.sql('select verdict from files order by id')]).toEqual([
    1,
    [{ verdict: 'rejected' }, { verdict: 'accepted' }],
  ]);
});

test('a test file does not make its production copy a duplicate', async () => {
  expect((await send([[FIRST.replace('*P*:', '*T*:')], [FIRST]])).claims).toEqual(['A']);
});

test('an inquiry may be asked again', async () => {
  const inquiry = (number) => interchange([group([set(INQUIRY, '0001', '276')], 1, '276')], number);
  const { site } = await send([[inquiry('000000001')], [inquiry('000000002')]]);
  expect(site.sql("select id from blocks where state = 'open'")).toHaveLength(2);
});

test('past the window, or with none, a file is no duplicate', async () => {
  const { site } = await send([[FIRST]], { duplicateWindowDays: 30 });
  for (const [days, sent] of [
    [29, 0],
    [31, 1],
  ]) {
    const then = new Date(Date.now() - days * 86_400_000).toISOString();
    site.sql('update fingerprints set seen_at = ?', then);
    site.sql('update files set received_at = ?', then);
    site.drop('demo', 'a', FIRST);
    await site.work();
    expect(site.list('outbound/mcs')).toHaveLength(sent);
  }
  expect((await send([[FIRST], [FIRST]], { duplicateWindowDays: 0 })).claims).toEqual(['A', 'A']);
});

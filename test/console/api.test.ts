import { once } from 'node:events';
import { request } from 'node:http';
import { json } from 'node:stream/consumers';
import { expect, test } from 'vitest';
import { readConfig } from '../../src/config/config.js';
import { addToken } from '../../src/console/accounts.js';
import { openSite } from '../../src/site/site.js';
import { consoleSite } from '../support/console.js';
import { ofKind, receiptFor, until } from '../support/gateway.js';
import { synthetic } from '../support/run.js';
import { claim, file, group, HEADER, interchange, provider, replace, set, subscriber } from '../support/x12.js';

const body = (...claims) => [...HEADER, ...provider(1), ...subscriber(2, 1, 'ASH'), ...claims.flat()];
const unbalanced = (id) => replace(claim(id, 40), 'CLM', `CLM*${id}*41***11:B:1*Y*A*Y*Y`);
/** All on one line, with B at the same position in both sets, and rejected only in the second. */
const TWO_SETS = interchange([
  group([set(body(claim('A', 10.25), claim('B', 20))), set(body(claim('C', 30), unbalanced('B')), '0002')]),
]);

async function siteWith(...files) {
  const site = await consoleSite({ rejectScope: 'claim' });
  const settled = (count) =>
    until(
      () =>
        site.sql('select 1 from files where pending = 0').length === count &&
        site.sql("select 1 from deliveries where state <> 'delivered'").length === 0,
    );
  for (const [at, text] of files.entries()) {
    site.drop('demo', `<b>"${at}.edi`, text);
    await settled(at + 1);
  }
  return { ...site, settled, get: async (path) => (await site.viewer(`/api/${path}`)).json() };
}

test('a search leads to a claim, to why it was rejected, and to the marked element', async () => {
  const { get, viewer } = await siteWith(TWO_SETS);
  const { claims } = await get('search?q=%20b');
  expect(claims.map(({ ordinal, accepted }) => [ordinal, accepted])).toEqual([
    [2, true],
    [4, false],
  ]);
  expect((await get(`search?q=${claims[0].controlNumber}`)).claims).toEqual([claims[0]]);
  expect((await get('search?q=7')).files).toMatchObject([{ id: 1 }]);
  expect(await get('search?q=%25')).toMatchObject({ claims: [], files: [] });
  expect(await get('claims/1/2')).toMatchObject({ findings: [], block: { id: '1-1' } });

  const story = await get('claims/1/4');
  expect(story.findings).toMatchObject([{ edit: 'X222.2300.CLM02.balance', place: { set: 2 } }]);
  const answer = story.acknowledgments.find(({ kind }) => kind === '277ca');
  expect(await (await viewer(`/api/outputs/${answer.id}`)).text()).toContain('TRN*2*B');
  const { rows, focus } = await get(`files/1/segments?${new URLSearchParams(story.findings[0].place)}`);
  const row = rows.find(({ index }) => index === focus);
  expect(row).toMatchObject({ id: 'CLM', set: 2, record: null, opensLoop: true });
  expect(row.loops.map(({ id }) => id)).toEqual(['2000A', '2000B', '2300']);
  expect(row.elements.filter(({ marked }) => marked)).toMatchObject([{ id: 'CLM02', value: '41' }]);
});

test('lists, totals, reports and downloads', async () => {
  const site = await siteWith(TWO_SETS, file(body(claim('D'))).replaceAll('000000007', '000000008'));
  const { get, viewer } = site;
  site.drop('mcs', 'receipt', receiptFor(ofKind(site.take('mcs'), 'flat')[0]));
  await site.settled(3);
  const { today, series } = await get('today?days=3');
  expect(today).toMatchObject({ files: 2, received: { amount: '201.25' }, receipted: { units: 3, amount: '60.25' } });
  expect(series.map(({ files }) => files)).toEqual([0, 0, 2]);
  expect(series[2]).toEqual(today);
  expect(await get('files?mailbox=demo&limit=1')).toMatchObject({ files: [{ id: 2 }], more: true });
  expect(await get('files?verdict=partial&before=2')).toMatchObject({ files: [{ id: 1 }], more: false });
  const story = await get('files/1');
  expect(story).toMatchObject({ setCount: 2, canReplay: false, blocks: [{ received: { amount: '60.25' } }] });
  expect(story).not.toHaveProperty('original');

  const original = await viewer('/api/files/1/original');
  expect(original.headers.get('content-disposition')).toBe('attachment; filename="_b_0.edi"');
  expect(await original.text()).toBe(TWO_SETS);
  expect((await get('reports/error-rate')).rows).toMatchObject([{ claims: 5, claimsInError: 1 }]);
  expect(await (await viewer('/api/reports/top-errors?format=csv')).text()).toContain(
    '12302,X222.2300.CLM02.balance,1',
  );
  expect((await get('partners')).partners).toEqual([
    {
      name: 'demo',
      mode: 'production',
      ids: ['SUBMITTER01'],
      files: 2,
      lastFileAt: expect.any(String),
      sends: expect.any(Array),
      insurers: [],
    },
  ]);
  expect((await get('edits')).edits).toContainEqual(expect.objectContaining({ id: '*.balance', disabledFor: [] }));

  for (const path of ['files/9', 'files/9/segments', 'outputs/99', 'claims/1/9'])
    expect((await viewer(`/api/${path}`)).status, path).toBe(404);
  for (const path of ['files/x', 'files?since=2026-02-30', 'files?limit=501', 'search?q=%20', 'today?days=0'])
    expect((await viewer(`/api/${path}`)).status, path).toBe(400);
});

test("each answer that has a file's name is recorded", async () => {
  const { viewer, operator, sql } = await siteWith(synthetic('837P', { sender: 'STRANGER' }));
  const views = ['/api/files', '/api/today', '/api/files/1'];
  for (const path of views) await viewer(path);
  expect(await (await operator('/api/files/1/replay', { json: {} })).text()).toContain('0.edi');
  expect(sql("select action from accesses where action <> 'login' order by id").map(({ action }) => action)).toEqual([
    ...views.map((path) => `GET ${path}`),
    'POST /api/files/1/replay',
  ]);
});

test('the catalogue says why an edit is inactive', async () => {
  const { viewer, sql } = await consoleSite({ edits: 'medicare' });
  const { edits } = await (await viewer('/api/edits')).json();
  const needy = edits.find(({ codeSet }) => codeSet === 'taxonomy');
  expect(needy.inactive).toBe('code set taxonomy is not loaded');
  expect(edits.find(({ id }) => id === '*.balance')).not.toHaveProperty('inactive');

  const awaitProviders = ({ inactive }) => inactive === 'no providers are imported';
  expect(edits.some(awaitProviders)).toBe(true);
  sql("insert into counters values ('providers', 1)");
  expect((await (await viewer('/api/edits')).json()).edits.some(awaitProviders)).toBe(false);
});

test('a check stores nothing, and has a limit', async () => {
  const { viewer, sql, url, path } = await siteWith();
  const opened = await openSite(readConfig(path('claimgate.yaml')));
  const { token } = await addToken(opened, { kind: 'user', holder: 'victor' }, 'test');
  await opened.ledger.destroy();
  const check = (text, headers) => viewer('/api/check', { method: 'POST', body: text, headers });
  expect(await (await check(TWO_SETS)).json()).toMatchObject({ status: 'partial', rejected: { amount: '41.00' } });
  expect((await (await check('')).json()).findings).toMatchObject([{ edit: 'file.empty' }]);
  expect(await (await check('{', { 'content-type': 'application/json' })).json()).toMatchObject({ status: 'rejected' });
  expect(sql('select * from files')).toEqual([]);
  // Only the length is sent, since the server hangs up on a body that is too large.
  const headers = {
    authorization: `Bearer ${token}`,
    'content-type': 'text/plain',
    'content-length': 10 * 2 ** 20 + 1,
  };
  const asking = request(`${url}/api/check`, { method: 'POST', headers });
  asking.flushHeaders();
  const [response] = await once(asking, 'response');
  expect([response.statusCode, (await json(response)).error]).toEqual([413, expect.stringContaining('10 MiB')]);
  asking.destroy();
});

test('only an operator replays, resubmits and closes the day, each on the record', async () => {
  const site = await siteWith(TWO_SETS, synthetic('837P', { sender: 'STRANGER' }));
  const paths = ['/api/blocks/1-1/resubmit', '/api/files/2/replay', '/api/close-day'];
  for (const path of paths) expect((await site.viewer(path, { json: {} })).status, path).toBe(403);
  for (const path of paths.slice(0, 2)) expect((await site.operator(path, { json: {} })).status, path).toBe(200);
  const close = async () => (await (await site.operator('/api/close-day', { json: {} })).json()).day;
  expect(await close()).toMatchObject({
    alreadyClosed: false,
    balanced: true,
    accepted: { units: 3, amount: '60.25' },
    destinations: [{ mailbox: 'mcs', open: { units: 3, amount: '60.25' } }],
  });
  await site.settled(2);
  expect(
    ofKind(site.take('mcs'), 'flat')
      .map((text) => text.slice(0, 4))
      .sort(),
  ).toEqual(['CTRD', 'CTRE', 'CTRR']);
  const actions = site.sql("select action from events where actor = 'olive' order by id").map(({ action }) => action);
  expect(actions.slice(-3)).toEqual(['resubmitted', 'replayed', 'closed-day']);
  const refused = await site.operator('/api/files/1/replay', { json: {} });
  expect([refused.status, (await refused.json()).error]).toEqual([400, expect.stringContaining('would double')]);
});

import { appendFileSync, mkdirSync, readFileSync, symlinkSync, utimesSync, writeFileSync } from 'node:fs';
import { expect, onTestFinished, test, vi } from 'vitest';
import { hasTrailer } from '../../src/translate/wholeness.js';
import { Inbox } from '../../src/transport/inbox.js';
import { receiptFor } from '../support/gateway.js';
import { convert, synthetic } from '../support/run.js';
import { workspace } from '../support/workspace.js';

const X12 = synthetic('837P', { claims: 1 });
const NCPDP = synthetic('NCPDP', { claims: 1 });
const FLAT = (await convert(synthetic('835', { claims: 1 }))).files.flat;
const FORMS = Object.entries({
  X12,
  'X12 in lines': X12.replaceAll('~', '~\r\n'),
  'X12 wrapped at 80': X12.replace(/.{80}/g, '$&\n'),
  'X12 in UTF-16': Buffer.from(`\uFEFF${X12}`, 'utf16le').toString('latin1'),
  NCPDP,
  'a flat file': FLAT,
  'a flat file without trailing blanks': FLAT.replace(/ +\n/g, '\r\n'),
  'an NCPDP flat file': (await convert(NCPDP)).files.flat,
  'a receipt': receiptFor(FLAT),
});

/** An inbox on a clock that the test moves. */
function watch(files, trigger = undefined) {
  const space = workspace(files);
  const inbox = new Inbox(space.path('.'), { settleMs: 2000, incompleteMs: 30_000, trigger });
  let now = 0;
  const clock = vi.spyOn(performance, 'now').mockImplementation(() => now);
  onTestFinished(() => clock.mockRestore());
  const arrivalsAt = async (time) => {
    now = time;
    return (await inbox.scan()).ready;
  };
  const readyAt = async (time) => (await arrivalsAt(time)).map(({ name }) => name).sort();
  return { ...space, inbox, arrivalsAt, readyAt };
}

test('a file is ready once it has not changed for the settling time', async () => {
  const { path, readyAt } = watch({ a: X12 });
  expect([await readyAt(0), await readyAt(1999)]).toEqual([[], []]);
  appendFileSync(path('a'), X12);
  expect([await readyAt(2000), await readyAt(3999), await readyAt(4000)]).toEqual([[], [], ['a']]);
});

test.each([-1, 1])("a file server's clock that is %d year out changes nothing", async (years) => {
  const { path, readyAt } = watch({ a: X12 });
  const time = new Date(Date.now() + years * 365 * 86_400_000);
  utimesSync(path('a'), time, time);
  expect([await readyAt(0), await readyAt(2000)]).toEqual([[], ['a']]);
});

test.each(FORMS)('%s has no trailer wherever its writer pauses', async (_, text) => {
  const { path } = workspace();
  const endsWhole = (content) => {
    writeFileSync(path('a'), content, 'latin1');
    return hasTrailer(path('a'));
  };
  expect(await endsWhole(text)).toBe(true);
  const data = text.replace(/[ \r\n]+$/, '').length;
  for (let length = 0; length < data - 60; length += 37)
    expect(await endsWhole(text.slice(0, length)), `${length} bytes`).toBe(false);
  expect(await endsWhole(text + text.slice(0, 150))).toBe(false);
});

test('a file without its trailer gets the longer wait, and is then taken to be refused', async () => {
  const { readyAt } = watch({ cut: X12.slice(0, 500), empty: '', pdf: '%PDF-1.7' });
  await readyAt(0);
  expect([await readyAt(29_999), await readyAt(30_000)]).toEqual([['pdf'], ['cut', 'empty', 'pdf']]);
});

test('temporary names, links and folders are never taken', async () => {
  const names = ['.a', 'a.tmp', 'a.PART', 'a.filepart', 'a.crdownload', 'a~', '~$a', 'Thumbs.db', 'folder/a'];
  const { path, readyAt, inbox } = watch(Object.fromEntries(names.map((name) => [name, X12])));
  symlinkSync(path('folder/a'), path('link'));
  symlinkSync(path('folder'), path('.claimgate-taken-t'));
  expect([await readyAt(0), await readyAt(60_000), inbox.ignoredEntries]).toEqual([[], [], 2]);
  expect(await inbox.find('t')).toBeUndefined();
});

test('a trigger is waited for, and goes with the last file that needs it', async () => {
  const { path, list, inbox, readyAt, arrivalsAt } = watch({ 'a.837': X12, 'a.276': X12, 'b.edi': X12 }, '.done');
  expect([await readyAt(0), await readyAt(60_000)]).toEqual([[], []]);
  for (const name of ['a.done', 'b.edi.done']) writeFileSync(path(name), '');
  const arrivals = await arrivalsAt(60_000);
  const take = async (name) => {
    const arrival = arrivals.find((it) => it.name === name);
    // A scan may be going on at the same time.
    const [taken] = await Promise.all([inbox.take(arrival, name), inbox.scan()]);
    await inbox.release(taken, X12.length);
    return list();
  };
  expect(await take('a.837')).toEqual(['a.276', 'a.done', 'b.edi', 'b.edi.done']);
  expect(await take('a.276')).toEqual(['b.edi', 'b.edi.done']);
  expect(await take('b.edi')).toEqual([]);
});

test('a trigger that a kill left behind does not release the next file of its name', async () => {
  const { list, inbox } = watch({ '.claimgate-taken-t/a.edi': X12, 'a.edi.done': '' }, '.done');
  await inbox.release(await inbox.find('t'), X12.length);
  expect(list()).toEqual([]);
});

test('a file that changes after the scan is left, and its name can be used again', async () => {
  const { path, inbox, arrivalsAt, readyAt } = watch({ a: X12 });
  await readyAt(0);
  const [stale] = await arrivalsAt(2000);
  appendFileSync(path('a'), X12);
  expect(await inbox.take(stale, 't')).toBeUndefined();
  await readyAt(2000);
  const taken = await inbox.take((await arrivalsAt(4000))[0], 't');
  writeFileSync(path('a'), NCPDP);
  expect([await readyAt(4000), await readyAt(6000)]).toEqual([[], ['a']]);
  expect(readFileSync(taken.path, 'latin1')).toBe(X12 + X12);
});

test('what a writer adds while its file is archived is read again, not deleted', async () => {
  const { path, list, read, inbox } = watch({});
  mkdirSync(path('.claimgate-taken-t'));
  writeFileSync(path('.claimgate-taken-t/a'), X12 + X12);
  await inbox.release(await inbox.find('t'), X12.length);
  expect([list(), read('t-a')]).toEqual([['t-a'], X12 + X12]);
});

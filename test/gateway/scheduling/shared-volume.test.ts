// What two nodes can do to each other's files, where no database is needed to show it.
import { createHash } from 'node:crypto';
import fs, { appendFileSync, mkdirSync, readdirSync, renameSync, utimesSync, writeFileSync } from 'node:fs';
import { syncBuiltinESMExports } from 'node:module';
import { expect, onTestFinished, test } from 'vitest';
import { archiveOriginal, folderOf, newToken } from '../../../src/site/archive.js';
import { Inbox } from '../../../src/transport/inbox.js';
import { keepHostKey } from '../../../src/transport/sftp-server/host-key.js';
import { sweepUploads, Upload } from '../../../src/transport/sftp-server/uploads.js';
import { workspace } from '../../support/workspace.js';

const inboxAt = (folder) => new Inbox(folder, { settleMs: 0, incompleteMs: 0, trigger: undefined }, true);

function beforeNextRename(meanwhile) {
  const { rename } = fs.promises;
  const use = (it) => {
    fs.promises.rename = it;
    syncBuiltinESMExports();
  };
  onTestFinished(() => use(rename));
  use(async (from, to) => {
    use(rename);
    await meanwhile();
    return rename(from, to);
  });
}

test('a holder that was found empty is not removed once a file is in it', async () => {
  const { path, read } = workspace({ a: 'claims' });
  const [inbox, token] = [inboxAt(path('.')), newToken(1)];
  mkdirSync(path(`.claimgate-taken-${token}`));
  expect(await inbox.find(token)).toBeUndefined();
  renameSync(path('a'), path(`.claimgate-taken-${token}/a`));
  await inbox.forget(token);
  expect(read(`.claimgate-taken-${token}/a`)).toBe('claims');
});

test('a node that is slow to take a file does not take the next one of that name', async () => {
  const { path, read } = workspace({ a: 'first' });
  const [slow, other] = [inboxAt(path('.')), inboxAt(path('.'))];
  const [arrival] = (await slow.scan()).ready;
  beforeNextRename(async () => {
    await other.release(await other.take(arrival, newToken(2)), 5);
    writeFileSync(path('a'), 'half of the sec');
  });
  expect(await slow.take(arrival, newToken(1))).toBeUndefined();
  expect(readdirSync(path('.')).map((name) => [name.slice(14), read(name)])).toEqual([['-a', 'half of the sec']]);
});

test('a file that has grown is put back once, though two nodes release it', async () => {
  const { path, read } = workspace({ a: 'one' });
  const [first, second] = [inboxAt(path('.')), inboxAt(path('.'))];
  const taken = await first.take((await first.scan()).ready[0], newToken(1));
  appendFileSync(taken.path, ' and two');
  beforeNextRename(() => second.release(taken, 3));
  await first.release(taken, 3);
  await second.release(taken, 3);
  expect(readdirSync(path('.')).map((name) => read(name))).toEqual(['one and two']);
});

test('of two copies of an original the first stands, and both nodes record that one', async () => {
  const { path, read } = workspace({ a: 'one' });
  const [token, source] = [newToken(1), Buffer.from(path('a'))];
  let first = null;
  beforeNextRename(async () => {
    appendFileSync(source, ' and two');
    first = await archiveOriginal(path('archive'), token, source, 2);
  });
  expect(await archiveOriginal(path('archive'), token, source, 1)).toEqual(first);
  expect(read(`archive/${folderOf(token)}/original`)).toBe('one and two');
  expect(first).toMatchObject({ bytes: 11, sha256: createHash('sha256').update('one and two').digest('hex') });
  expect(readdirSync(path('archive/.nodes'), { recursive: true }).sort()).toEqual(['1', '2']);
});

test('nodes that start together get one host key', async () => {
  const { path, read } = workspace();
  const keys = await Promise.all([1, 2, 3, 4].map(() => keepHostKey(path('var/key'))));
  expect(keys.map(({ text }) => text)).toEqual(keys.map(() => read('var/key')));
  expect(readdirSync(path('var'))).toEqual(['key']);
});

test("a node's sweep leaves another's upload, unless it has long been idle", async () => {
  const { path } = workspace();
  const [live, dead] = [await Upload.open(path('.'), 'live', 9), await Upload.open(path('.'), 'dead', 9)];
  const [kept, idle] = [await live.close(), await dead.close()];
  utimesSync(`${idle.holder}/dead`, 1, 1);
  await sweepUploads(path('.'), 60_000);
  expect(readdirSync(path('.'), { recursive: true }).map((name) => path(name))).toEqual([
    kept.holder,
    `${kept.holder}/live`,
  ]);
});

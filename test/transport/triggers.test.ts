import fs, { writeFileSync } from 'node:fs';
import { syncBuiltinESMExports } from 'node:module';
import { expect, onTestFinished, test, vi } from 'vitest';
import { Inbox } from '../../src/transport/inbox.js';
import { workspace } from '../support/workspace.js';

async function scanned(names) {
  const space = workspace(Object.fromEntries(names.map((name) => [name, ''])));
  const inbox = new Inbox(space.path('.'), { settleMs: 0, incompleteMs: 0, trigger: '.done' }, true);
  const { ready } = await inbox.scan();
  const takeAll = async () => {
    for (const arrival of ready) await inbox.release(await inbox.take(arrival, 'token'), 0);
  };
  return { ...space, inbox, takeAll };
}

function spyOnFiles(name) {
  const spy = vi.spyOn(fs.promises, name);
  syncBuiltinESMExports();
  onTestFinished(() => {
    spy.mockRestore();
    syncBuiltinESMExports();
  });
  return spy;
}

test('taking a file does not list its folder again', async () => {
  const { list, takeAll } = await scanned(['a.1', 'a.2', 'a.3', 'a.done', 'b', 'b.done']);
  const readdir = spyOnFiles('readdir');
  await takeAll();
  expect([list(), readdir.mock.calls]).toEqual([[], []]);
});

test('a trigger that was written again since the scan stays for the file that came with it', async () => {
  const { path, list, takeAll } = await scanned(['a.1', 'a.done']);
  for (const name of ['a.2', 'a.done']) writeFileSync(path(name), 'new');
  await takeAll();
  expect(list()).toEqual(['a.2', 'a.done']);
});

test("a paused node does not remove the next file's trigger", async () => {
  const { path, list, inbox, takeAll } = await scanned(['a', 'a.done']);
  const { rename } = fs.promises;
  let paused = false;
  spyOnFiles('rename').mockImplementation(async (from, to) => {
    if (String(from).endsWith('.done') && !paused) {
      paused = true;
      await inbox.release(await inbox.find('token'), 0);
      for (const name of ['a', 'a.done']) writeFileSync(path(name), 'next');
    }
    return rename(from, to);
  });
  await takeAll();
  expect(list()).toEqual(['a', 'a.done']);
});

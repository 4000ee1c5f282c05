import { copyFile, open, readFile } from 'node:fs/promises';
import { expect, test, vi } from 'vitest';
import { copyToDisk } from '../../src/transport/durable.js';
import { workspace } from '../support/workspace.js';

vi.mock('node:fs/promises', { spy: true });
const real = await vi.importActual('node:fs/promises');

/** A copy that lasts until a sync of its target has been tried, and that sync. */
function slowCopy(sync) {
  const { path } = workspace({ from: 'claims' });
  const tried = new Promise((resolve) => {
    vi.mocked(open).mockImplementationOnce(async () => ({ sync, close: resolve }));
  });
  vi.mocked(copyFile).mockImplementationOnce((...args) => tried.then(() => real.copyFile(...args)));
  return { copying: copyToDisk(path('from'), path('to')), to: path('to') };
}

test('a long copy is synced while it runs', async () => {
  const sync = vi.fn();
  const { copying, to } = slowCopy(sync);
  await copying;
  expect(sync).toHaveBeenCalled();
  expect(await readFile(to, 'utf8')).toBe('claims');
});

test('a sync that fails is reported once the copy has ended, since a later sync would pass', async () => {
  const { copying, to } = slowCopy(() => Promise.reject(Object.assign(new Error('i/o error'), { code: 'EIO' })));
  await expect(copying).rejects.toMatchObject({ code: 'EIO' });
  expect(await readFile(to, 'utf8')).toBe('claims');
});

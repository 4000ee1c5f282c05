import { expect, test } from 'vitest';
import { CLAIMS, withServer } from '../../gateway/intake/poll-site.js';

test('a kill at any step before the removal neither loses nor doubles the file', async () => {
  for (let killAt = 1, removed = false; !removed; killAt++) {
    const { server, site, originals } = await withServer();
    server.files.clear();
    await site.work();
    server.put('a.edi', CLAIMS);
    expect(await site.start(['--once'], { killAt }).ended).toBe('SIGKILL');
    removed = server.files.size === 0;
    await site.work();
    expect([originals(), server.names()], `step ${killAt}`).toEqual([[CLAIMS], []]);
  }
});

test('nor does a kill at any step after a server has removed the file as it was read', async () => {
  for (let killAt = 1, isDone = false; !isDone; killAt++) {
    const { server, site, originals } = await withServer();
    server.files.clear();
    await site.work();
    server.put('a.edi', CLAIMS);
    server.failOnce(
      'CLOSE',
      () => void server.files.delete('a.edi'),
      (name) => name === 'a.edi',
    );
    expect(await site.start(['--once'], { killAt }).ended).toBe('SIGKILL');
    isDone = originals().length > 0 && site.sql('select * from fetches').length === 0;
    await site.work();
    expect([originals(), server.names()], `step ${killAt}`).toEqual([[CLAIMS], []]);
  }
});

import { rmSync } from 'node:fs';
import { expect, test } from 'vitest';
import { until } from '../../support/gateway.js';
import { synthetic } from '../../support/run.js';
import { STATUS } from '../../support/sftp-remote.js';
import { CLAIMS, withServer } from './poll-site.js';

test('a file is removed only once it is archived, and work in progress is left', async () => {
  const { server, site, originals } = await withServer();
  for (const name of ['.hidden', 'b.edi.filepart']) server.put(name, CLAIMS);
  const atRemoval = [];
  server.failOnce('REMOVE', () => void atRemoval.push(...originals()));
  await site.work();
  expect(atRemoval).toEqual([CLAIMS]);
  expect(server.names()).toEqual(['.hidden', 'b.edi.filepart']);
  expect(Object.keys(site.take('mcs'))).toEqual(['00000001-1.flat']);
});

test('a running gateway polls again, and takes the same file again if it is sent again', async () => {
  const { server, site, originals } = await withServer();
  site.start();
  await until(() => server.files.size === 0 && site.sql('select * from fetches').length === 0);
  server.put('a.edi', CLAIMS);
  await until(() => server.files.size === 0);
  expect(originals()).toEqual([CLAIMS, CLAIMS]);
});

test.each([
  ['READ', 'drop'],
  ['READ', STATUS.EOF],
  ['REMOVE', 'drop'],
  ['REMOVE', 'drop-after'],
  ['REMOVE', STATUS.PERMISSION_DENIED],
])('after %s meets %s, the file is taken once and whole', async (kind, fault) => {
  const { server, site, originals } = await withServer();
  server.failOnce(kind, fault);
  const { last } = (await site.work()).incidents;
  expect(last).toContain('cannot poll the server of demo');
  expect(last).not.toContain('a.edi');
  await site.work();
  expect([originals(), server.names(), site.sql('select * from fetches')]).toEqual([[CLAIMS], [], []]);
});

test('another file with the name, size and time of one that is archived is not removed unread', async () => {
  const { server, site, originals } = await withServer();
  server.failOnce('REMOVE', 'drop-after');
  await site.work();
  const other = CLAIMS.replace('SUBMITTER01', 'SUBMITTER02');
  server.put('a.edi', other);
  await site.work();
  expect(originals()).toEqual([CLAIMS, other]);
});

test.each(['LSTAT', 'CLOSE'])('a file that grows after %s is left for the next poll', async (kind) => {
  const { server, site, originals } = await withServer();
  server.put('a.edi', CLAIMS.slice(0, 500));
  server.failOnce(
    kind,
    () => void queueMicrotask(() => server.put('a.edi', CLAIMS)),
    (name) => name === 'a.edi',
  );
  await site.work();
  expect(originals()).toEqual([]);
  await site.work();
  expect(originals()).toEqual([CLAIMS]);
});

test('a file without its trailer waits, and a whole one does not wait behind it', async () => {
  const { server, site, originals } = await withServer({}, { incompleteMs: 600_000 });
  server.put('0.edi', CLAIMS.slice(0, 500));
  site.start();
  await until(() => !server.files.has('a.edi'));
  expect([originals(), server.names()]).toEqual([[CLAIMS], ['0.edi']]);
  server.put('b.edi', CLAIMS);
  await until(() => !server.files.has('b.edi'));
});

test('a file that cannot be read holds up no other', async () => {
  const { server, site } = await withServer();
  server.put('b.edi', CLAIMS);
  server.failOnce('OPEN', STATUS.PERMISSION_DENIED);
  expect((await site.work()).incidents.last).toContain('permission denied');
  expect(server.names()).toEqual(['a.edi']);
});

test('with a trigger, a file waits for it, and both are removed', async () => {
  const { server, site, originals } = await withServer({ trigger: '.done' });
  await site.work();
  expect(originals()).toEqual([]);
  server.put('a.done', '');
  await site.work();
  expect([originals(), server.names()]).toEqual([[CLAIMS], []]);
});

test.each([
  ['removes it', undefined],
  ['has another of its name', synthetic('837P', { seed: 2, claims: 30 })],
  ['has a shorter one of its name', synthetic('837P', { seed: 2, claims: 1 })],
])('a download is kept if the server %s once it has been read', async (_, next) => {
  const { server, site, originals } = await withServer();
  server.failOnce(
    'CLOSE',
    () => void (next ? server.put('a.edi', next) : server.files.delete('a.edi')),
    (name) => name === 'a.edi',
  );
  await site.work();
  await site.work();
  expect([originals(), server.names()]).toEqual([next ? [CLAIMS, next] : [CLAIMS], []]);
});

test('a download that the server no longer has outlasts a ledger that refuses it', async () => {
  const { server, site, originals } = await withServer();
  await site.work();
  server.put('b.edi', CLAIMS);
  server.failOnce(
    'CLOSE',
    () => void server.files.delete('b.edi'),
    (name) => name === 'b.edi',
  );
  const allow = site.refuse('insert', 'fetches');
  await site.work();
  allow();
  await site.work();
  expect(originals()).toEqual([CLAIMS, CLAIMS]);
});

test('with a trigger, the folder is listed once for all its files', async () => {
  const { server, site } = await withServer({ trigger: '.done' });
  for (const name of ['a.276', 'b.edi']) server.put(name, CLAIMS);
  for (const name of ['a.done', 'b.edi.done']) server.put(name, '');
  let listings = 0;
  server.before = (kind) => {
    if (kind === 'OPENDIR') listings++;
  };
  await site.work();
  expect([listings, server.names()]).toEqual([1, []]);
});

test('a download that broke off, of a file that has gone, is a notice until a person removes it', async () => {
  const { server, site, originals } = await withServer();
  server.failOnce('READ', 'drop');
  await site.work();
  server.files.delete('a.edi');
  server.put('b.edi', CLAIMS);
  await site.work();
  const { last } = (await site.work()).incidents;
  expect(last).toContain('a download broke off');
  expect(last).not.toContain('a.edi');
  expect(originals()).toEqual([CLAIMS]);
  rmSync(/remove (\S+);/.exec(last)[1], { recursive: true });
  expect((await site.work()).incidents.any).toBe(false);
});

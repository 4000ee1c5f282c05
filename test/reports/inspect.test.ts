import { spawn } from 'node:child_process';
import { once } from 'node:events';
import { expect, test } from 'vitest';
import { validate } from '../../src/index.js';
import { Inspector } from '../../src/reports/inspect.js';
import { scan } from '../../src/reports/scan.js';
import { CLI, convert, synthetic } from '../support/run.js';
import { workspace } from '../support/workspace.js';
import { read } from './reading-samples.js';

const X12 = synthetic('837P', { claims: 2 });

test('names loops and fields, alike in UTF-16', () => {
  const rows = read('inspect --json', X12).rows();
  expect(rows.map(({ id }) => id)).toEqual(
    X12.trim()
      .split('~')
      .slice(0, -1)
      .map((it) => it.split('*')[0]),
  );
  const claim = rows.find(({ id }) => id === 'CLM');
  expect([claim.loop, claim.fields[1].id]).toEqual(['2300', 'CLM02']);
  expect(claim.fields[1].name).toMatch(/Amount/);
  expect(read('inspect --json', Buffer.from(`\uFEFF${X12}`, 'utf16le')).rows()).toEqual(rows);
});

test.each(['837P', 'NCPDP'])('a %s flat file has a named entry for each record', async (kind) => {
  const { flat } = (await convert(synthetic(kind))).files;
  const rows = read('inspect --json', flat).rows();
  expect([rows.length, rows[0].id]).toEqual([flat.trimEnd().split('\n').length, 'CTR']);
  expect(rows.flatMap(({ fields }) => fields).filter(({ id, name }) => id === '?' || !name)).toEqual([]);
});

test('reads ERT records', () => {
  const { status, stdout } = read('inspect', `${'ERTH837  PSENDER'.padEnd(500)}\n`);
  expect(status).toBe(0);
  expect(stdout).toContain('Interchange sender: SENDER');
});

test('goes on past an unknown segment, and prints no control character', () => {
  const { status, stdout } = read('inspect', X12.replace('CLM*', 'ZZZ*\x1b[2J~CLM*'));
  expect(status).toBe(1);
  expect(stdout).toMatch(/ZZZ01 .*: \?\[2J.*Loop 2300.*IEA02/s);
});

test('reads no further while its output waits', async () => {
  const bytes = Buffer.from(synthetic('837P', { claims: 300 }));
  let [taken, flushed] = [0, 0];
  async function* source() {
    for (let at = 0; at < bytes.length; at += 50_000) {
      expect(taken++).toBe(flushed);
      yield bytes.subarray(at, at + 50_000);
    }
  }
  const flush = async () => {
    await new Promise(setImmediate);
    flushed++;
  };
  await scan(source(), {}, new Inspector(() => undefined), flush, validate);
  expect(taken).toBeGreaterThan(2);
});

test('is quiet when its reader leaves', async () => {
  const { path } = workspace({ big: synthetic('837P', { claims: 1000 }) });
  const child = spawn(process.execPath, [CLI, 'inspect', path('big')]);
  const errors = child.stderr.toArray();
  child.stdout.once('data', () => child.stdout.destroy());
  expect([(await once(child, 'close'))[0], (await errors).join('')]).toEqual([0, '']);
});

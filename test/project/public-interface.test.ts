// A program that was written against a release keeps working. A list in test/fixtures/releases is never edited.
import { readdirSync, readFileSync } from 'node:fs';
import { expect, test } from 'vitest';
import { acceptsSetting, describeInterface } from './public-interface.js';

const RELEASES = new URL('../fixtures/releases/', import.meta.url);
const KINDS = ['command', 'edit', 'export', 'json', 'metric', 'route', 'setting'];

test.each(readdirSync(RELEASES))('every name in %s is still there', async (release) => {
  const promised = readFileSync(new URL(release, RELEASES), 'utf8').trimEnd().split('\n');
  expect([...new Set(promised.map((line) => line.split(' ')[0]))]).toEqual(KINDS);
  const present = await describeInterface();
  const isThere = (line) => (line.startsWith('setting ') ? acceptsSetting(line.slice(8)) : present.has(line));
  expect(promised.filter((line) => !isThere(line))).toEqual([]);
});

test.each(['speed', 'edits = strict', 'settleMs.soon', 'partners.NAME.push.bucket', 'partners.NAME.sends.0 = 270'])(
  'a setting that does not exist is noticed: %s',
  (line) => expect(acceptsSetting(line)).toBe(false),
);

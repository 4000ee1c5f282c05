import { readFileSync } from 'node:fs';
import { expect, test } from 'vitest';
import { balance } from '../../src/index.js';
import { readStrictly, respelled, segmentsOf, withoutEnvelopes } from '../support/flat.js';
import { convert } from '../support/run.js';
import { sharedPath } from './shared.js';

const golden = (name) => readFileSync(sharedPath('golden', name), 'latin1');

test('the status request gives its flat file, in which ? stands for any byte', async () => {
  const { findings, files } = await convert(golden('status-request.x12'));
  const expected = golden('status-request.flat');
  expect(findings).toEqual([]);
  expect(files.flat.replace(/./g, (char, at) => (expected[at] === '?' ? '?' : char))).toBe(expected);
});

test('the status response gives its X12, apart from how numbers are spelled', async () => {
  const { findings, files } = await convert(golden('status-response.flat'));
  const expected = segmentsOf(golden('status-response.x12').replace(/[\r\n]/g, ''));
  expect(findings).toEqual([]);
  expect(respelled(segmentsOf(files.x12))).toEqual(respelled(expected));
  expect(respelled(readStrictly(files.x12))).toEqual(respelled(withoutEnvelopes(expected)));
});

test.each(['status-request.flat', 'status-response.flat'])('%s balances', async (name) => {
  expect(await balance(sharedPath('golden', name))).toMatchObject({ findings: [], blocks: [{ verdict: 'balanced' }] });
});

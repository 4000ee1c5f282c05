import { expect, test } from 'vitest';
import { checkQuery } from '../../src/reports/query.js';
import { convert, synthetic } from '../support/run.js';
import { read } from './reading-samples.js';

const ids = [];
const X12 = synthetic('837P', { claims: 5 }, ({ id }) => ids.push(id));
const all = (pattern) => [...X12.matchAll(pattern)].map(([, value]) => value);

test.each([
  ['CLM01', ids],
  ['HL+20+22-CLM01', ids],
  ['NM109:NM101["85"]', all(/NM1\*85\*[^~]*\*(\d+)~/g)],
  ['FOREACH(LX)=>SV102', all(/SV1\*[^*]*\*([^*]*)/g)],
  ['CONCAT(ST01,-)=>CLM01', ids.map((id) => `837-${id}`)],
])('%s', (query, values) => {
  expect(read(`query ${query}`, X12)).toMatchObject({ status: 0, stderr: '', lines: values });
});

test('reads a flat file, and a set that is cut off', async () => {
  expect(read('query CLM01', (await convert(X12)).files.flat).lines).toEqual(ids);
  expect(read('query CLM01', X12.slice(0, X12.indexOf('~SE*') + 1))).toMatchObject({ status: 1, lines: ids });
});

test.each(['', 'clm01', 'CLM', 'CLM00', 'CLM05-1', 'NM109:NM101[85]', 'IEA02', 'GS02:GS01["HP"]'])(
  'refuses "%s"',
  (query) => {
    expect(() => checkQuery(query)).toThrow(/query/);
  },
);

test('a set past the limit is named, and the next is queried', () => {
  const huge = X12.replace('~SE*', `~${`NTE*ADD*${'A'.repeat(10_000)}~`.repeat(501)}SE*`);
  const { status, stderr, lines } = read('query CLM01', huge + X12);
  expect([status, lines]).toEqual([1, ids]);
  expect(stderr).toContain('past the limit of 5,000,000 bytes');
});

import { readFileSync } from 'node:fs';
import { expect, test } from 'vitest';
import { expandRecord, loadNcpdpMap } from '../../src/ncpdp/map.js';
import { parsePicture } from '../../src/records/picture.js';
import { answersOf, convertBatch } from '../support/ncpdp.js';
import { readTable, sharedPath } from './shared.js';

const read = (...path) => readFileSync(sharedPath(...path), 'latin1');
const shape = (picture) => picture && [picture.signed, picture.whole, picture.decimals];

test("the map, expanded, is CMS's layout to the byte", () => {
  const rows = readTable('layouts', 'ncpdp-d0.tsv').map(({ copybook, field, occurrence, start, length, picture }) => [
    copybook,
    field === 'N/A' ? 'CCN' : field + (occurrence && `(${occurrence})`),
    Number(start),
    Number(length),
    shape(parsePicture(picture)),
  ]);
  const fields = [...loadNcpdpMap().values()]
    .map(expandRecord)
    .flatMap((record) =>
      record.fields.map(({ id, offset, length, picture }) => [record.id, id, offset + 1, length, shape(picture)]),
    );
  const inOrder = (list) => list.toSorted((a, b) => a[0].localeCompare(b[0]) || a[2] - b[2]);
  expect(rows).toHaveLength(1793);
  expect(inOrder(fields)).toEqual(inOrder(rows));
});

test.each(['guide', 'medicare'])(
  'the golden batch gives its flat file at the %s level, and comes back',
  async (edits) => {
    const [text, expected] = [read('golden', 'pharmacy.ncpdp'), read('golden', 'pharmacy.flat')];
    const { findings, files, back } = await convertBatch(text, { edits });
    expect(findings).toEqual([]);
    expect(files.flat.replace(/./g, (char, at) => (expected[at] === '?' ? '?' : char))).toBe(expected);
    // The way back writes numbers without leading zeros.
    expect(back).toBe(text.replace('\x1cEC02', '\x1cEC2'));
  },
);

test('the public Telecommunication 5.1 batch is refused by name, with its totals', async () => {
  const rows = readTable('corpus', 'expected.tsv').filter(({ kind }) => kind === 'ncpdp');
  expect(rows).toHaveLength(1);
  const { received, findings, files } = await convertBatch(read('corpus', rows[0].file));
  expect(received).toEqual({ units: Number(rows[0].units), amount: rows[0].amount });
  expect(findings).toMatchObject([{ message: expect.stringContaining('version 5.1') }]);
  expect(answersOf(files.response).map(({ codes }) => codes)).toEqual([['1R']]);
});

import fc from 'fast-check';
import { expect, test } from 'vitest';
import { balance, validate } from '../../src/index.js';
import { FRAMING_BYTES } from '../../src/records/framing.js';
import { bytes, inChunks, overwrite, recounted } from '../support/flat.js';
import { inCents, totalOf } from '../support/invariants.js';
import { answersOf, convertBatch, flatRecords } from '../support/ncpdp.js';
import { convert, synthetic } from '../support/run.js';

/** For a longer search: MUTATIONS=20000 npx vitest run test/ncpdp/properties */
const MUTATIONS = Number(process.env.MUTATIONS ?? 400);
const holds = (numRuns, ...property) => fc.assert(fc.asyncProperty(...property), { seed: 1, numRuns });

const files = fc.record({
  seed: fc.nat(),
  claims: fc.integer({ min: 1, max: 40 }),
  claimsPerSet: fc.integer({ min: 1, max: 40 }),
  faultRate: fc.constantFrom(0, 0.1, 0.5),
  lineBreaks: fc.boolean(),
});
const levels = fc.constantFrom('guide', 'medicare');

/** The start of a file is gathered into one piece, to tell its format, so these claims come before any split. */
const LEAD = synthetic('NCPDP', { claims: 120 });

async function* splitAfter(start, text, size) {
  const all = Buffer.from(text, 'latin1');
  yield all.subarray(0, start);
  yield* inChunks(all.subarray(start), size);
}

test('the chunks of a stream change no output, in either direction', () =>
  holds(25, files, fc.integer({ min: 1, max: 300 }), async (options, size) => {
    expect(LEAD.length).toBeGreaterThan(FRAMING_BYTES);
    const text = LEAD + synthetic('NCPDP', options).replaceAll('\n', '\r\n\t');
    const whole = await convert(text);
    expect(await convert(splitAfter(LEAD.length, text, size))).toEqual(whole);
    const { flat } = whole.files;
    expect(await convert(splitAfter(flat.length - 10_000, flat, size))).toEqual(await convert(flat));
  }));

test('a fault takes its transmission and nothing else, by every count', () =>
  holds(60, files, levels, async (options, edits) => {
    const claims = [];
    const result = await convertBatch(
      synthetic('NCPDP', options, (claim) => claims.push(claim)),
      { edits },
    );
    const faulty = new Set(claims.filter(({ fault }) => fault).map(({ transmission }) => transmission));
    const isKept = ({ transmission }) => !faulty.has(transmission);
    expect([result.received, result.accepted].map(inCents)).toEqual([claims, claims.filter(isKept)].map(totalOf));
    expect(answersOf(result.files.response).map(({ id, status, codes }) => [id, status, codes[0] === '85'])).toEqual(
      claims.map((claim) => [claim.id, isKept(claim) ? 'C' : 'R', !isKept(claim) && !claim.fault]),
    );
  }));

test('a clean file comes back from its flat file with every field', () =>
  holds(40, files, async (options) => {
    const text = synthetic('NCPDP', { ...options, faultRate: 0 });
    expect((await convertBatch(text)).back).toBe(text.replaceAll('\n', ''));
  }));

const SAMPLE = synthetic('NCPDP', { claims: 8, claimsPerSet: 6, seed: 23 });
const JUNK = [
  ...' 0129AZ{}R.-\t\r\n\0\x02\x03\x1a\x1c\x1d\x1e\x7f\xa0\xff\xc9ß',
  '\xc3\x89',
  '\xc2\xad',
  '',
  '99',
  '00',
  ' '.repeat(20),
];
const place = fc.noBias(fc.nat(999_999));
const changesOf = (kinds) =>
  fc.array(fc.tuple(fc.constantFrom(...Object.values(kinds)), place, place, fc.constantFrom(...JUNK)), {
    minLength: 1,
    maxLength: 3,
  });
const damage = (pieces, changes) =>
  changes.reduce(
    (all, [change, at, n, junk]) => (all.length > 0 ? change(all, at % all.length, n, junk) : all),
    pieces,
  );

/** A piece is a field, a segment or a record. */
const CHANGES = {
  overwrite: (all, at, n, junk) => all.with(at, overwrite(all[at], n % (all[at].trimEnd().length + 1), junk)),
  anywhere: (all, at, n, junk) => all.with(at, overwrite(all[at], n % (all[at].length + 2), junk)),
  insert: (all, at, n, junk) => all.with(at, all[at].slice(0, n % 80) + junk + all[at].slice(n % 80)),
  cut: (all, at, n) => all.with(at, all[at].slice(0, n % (all[at].length + 1))),
  drop: (all, at) => all.toSpliced(at, 1),
  repeat: (all, at, n) => all.toSpliced(at, 0, all[n % all.length]),
  swap: (all, at, n) => all.with(at, all[n % all.length]).with(n % all.length, all[at]),
};

test('a damaged batch gives findings, and sound outputs', async () => {
  for (const id of ['05', '08', '10', '13']) expect(SAMPLE).toContain(`\x1cAM${id}`);
  const boundaries = fc.constantFrom(/(?=[\x02\x1c])/, /(?=[\x02\x03\x1d\x1e])/, /(?=\x02)/);
  await holds(MUTATIONS, boundaries, changesOf(CHANGES), levels, async (boundary, changes, edits) => {
    await convertBatch(damage(SAMPLE.split(boundary), changes).join(''), { edits });
  });
});

test('a damaged flat file gives findings, and only valid batches', async () => {
  const [ctr, ...clean] = flatRecords((await convert(synthetic('NCPDP', { claims: 8, seed: 23 }))).files.flat);
  await holds(MUTATIONS, changesOf(CHANGES), async (changes) => {
    // With the record count put right, the damage gets past the recount.
    const file = bytes(recounted([ctr, ...damage(clean, changes)]));
    const { status, accepted, rejected, files } = await convert(file);
    expect(rejected.units).toBeGreaterThanOrEqual(0);
    if (status === 'accepted') expect(await balance(file)).toMatchObject({ status, accepted });
    if (files.ncpdp === undefined) expect([status, accepted.units]).toEqual(['rejected', 0]);
    else expect(await validate(Buffer.from(files.ncpdp, 'latin1'))).toMatchObject({ findings: [], accepted });
  });
});

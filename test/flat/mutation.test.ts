import fc from 'fast-check';
import { expect, test } from 'vitest';
import { balance, validate } from '../../src/index.js';
import {
  bytes,
  FLAT_KINDS,
  overwrite,
  readStrictly,
  recounted,
  sample,
  segmentsOf,
  withoutEnvelopes,
} from '../support/flat.js';
import { convert } from '../support/run.js';

/** For a longer search: MUTATIONS=5000 npx vitest run test/flat/mutation */
const RUNS = Number(process.env.MUTATIONS ?? 120);
const JUNK = [...' 019AZ{}*~:^+-.\t\r\n\0\x1a\xff\xc9ß', '\xc3\x89', '0000000000', ' '.repeat(20), '\xff'.repeat(18)];
const IDS = ['ISA', 'GS', 'ST', 'SE', 'GE', 'IEA', 'TA1', 'HL', 'CLM', 'CLP', 'TRN', 'REF', 'ZZZ', ''];

const CHANGES = {
  overwrite: (records, at, n, junk) => records.with(at, overwrite(records[at], n % (records[at].length + 2), junk)),
  data: (records, at, n, junk) =>
    records.with(at, overwrite(records[at], n % (records[at].trimEnd().length + 1), junk)),
  insert: (records, at, n, junk) => records.with(at, records[at].slice(0, n % 60) + junk + records[at].slice(n % 60)),
  cut: (records, at, n) => records.with(at, records[at].slice(0, n % 120)),
  rename: (records, at, n) => records.with(at, overwrite(records[at], 10, IDS[n % IDS.length].padEnd(4))),
  drop: (records, at) => records.toSpliced(at, 1),
  repeat: (records, at, n) => records.toSpliced(at, 0, records[n % records.length]),
  swap: (records, at, n) => records.with(at, records[n % records.length]).with(n % records.length, records[at]),
};

const place = fc.noBias(fc.nat(99_999));
const change = fc.tuple(fc.constantFrom(...Object.keys(CHANGES)), place, place, fc.constantFrom(...JUNK));
const cents = ({ amount }) => BigInt(amount.replace('.', ''));

test.each(FLAT_KINDS)('a damaged flat %s gives findings, and only valid X12', async (kind) => {
  const clean = (await sample(kind, { claims: 2, claimsPerSet: 1 })).records;
  const check = async (changes) => {
    let records = clean;
    for (const [name, at, n, junk] of changes) records = CHANGES[name](records, at % records.length, n, junk);
    // With the record count put right, the damage gets past the recount.
    const file = bytes(records[0].startsWith('CTR') ? recounted(records) : records);
    const { status, received, accepted, rejected, findings, files } = await convert(file);
    const recount = await balance(file);

    expect(status === 'accepted').toBe(findings.every(({ severity }) => severity === 'warning'));
    expect([accepted.units + rejected.units, cents(accepted) + cents(rejected)]).toEqual([
      received.units,
      cents(received),
    ]);
    if (status === 'accepted') expect([recount.status, recount.accepted]).toEqual([status, accepted]);
    if (files.x12 === undefined) {
      expect([status, accepted.units]).toEqual(['rejected', 0]);
      return;
    }
    expect(await validate(Buffer.from(files.x12, 'latin1'))).toMatchObject({ status: 'accepted', accepted });
    expect(readStrictly(files.x12)).toHaveLength(withoutEnvelopes(segmentsOf(files.x12)).length);
  };
  await fc.assert(fc.asyncProperty(fc.array(change, { minLength: 1, maxLength: 3 }), check), {
    seed: 1,
    numRuns: RUNS,
  });
});

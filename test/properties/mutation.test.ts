import fc from 'fast-check';
import { expect, test } from 'vitest';
import { convertSoundly } from '../support/invariants.js';
import { changed, fileOf, PAID } from '../support/medicare.js';
import { synthetic } from '../support/run.js';
import * as x12 from '../support/x12.js';

// For a long run: FUZZ_RUNS=5000 FUZZ_SEED=7 npx vitest run test/properties/mutation --testTimeout 0
const RUNS = { numRuns: Number(process.env.FUZZ_RUNS ?? 60), seed: Number(process.env.FUZZ_SEED ?? 2026) };

const family = x12.insertAfter(x12.FAMILY, 'HI', ...x12.OTHER_PAYER);
const FILES = [
  x12.file(family),
  x12.interchange([
    x12.group([x12.set(x12.FAMILY), x12.set(x12.ONE_CLAIM, '0002')]),
    x12.group([x12.set(x12.INQUIRY, '0001', '276')], 2, '276'),
  ]) + x12.file(x12.ONE_CLAIM),
  ...['837P', '837I', '276', '277', '835', '277CA'].map((kind) => synthetic(kind, { claims: 4, claimsPerSet: 3 })),
];
const VALUES = [
  ...['', ' ', '0', '1', '2', '3', '01', '-1', '-0', '.5', '92.511', '1e3', '99999999999999999999', '20', '22', '23'],
  ...['IL', 'QC', 'PR', '85', 'U', '20260230', 'A:B', ':', '^', 'A^B', '\0', '\x7F', '\xE9', '\xA0', '\xC3\xA9', '+CN'],
  ...['X'.repeat(21), 'X'.repeat(300), `${' '.repeat(20)}X`, ' X', 'ISA', 'HL', 'CLM', 'SE', '005010X223A2', 'FA'],
];

const place = fc.noBias(fc.nat(9999));
const anyFile = fc.noBias(fc.constantFrom(...FILES));
const anyValue = fc.noBias(fc.constantFrom(...VALUES));
const isEnvelope = (segment) => /^(ISA|GS|ST|SE|GE|IEA)\*/.test(segment);

const garble = (segment, position, value) => {
  const elements = segment.split('*');
  elements[position % (elements.length + 1)] = value;
  return elements.join('*');
};

const MUTATIONS = {
  delete: (all, at) => all.toSpliced(at, 1),
  deleteRun: (all, at, other) => all.toSpliced(at, other % 12),
  duplicate: (all, at) => all.toSpliced(at, 0, all[at]),
  copy: (all, at, other) => all.toSpliced(at, 0, all[other % all.length]),
  swap: (all, at) => all.toSpliced(at, 2, ...all.slice(at, at + 2).reverse()),
  garble: (all, at, other, value) => all.with(at, garble(all[at], other, value)),
};
const mutations = fc.array(fc.tuple(fc.noBias(fc.constantFrom(...Object.keys(MUTATIONS))), place, place, anyValue), {
  minLength: 1,
  maxLength: 3,
});

/** A wrong SE01 would reject the set, and so hide what became of its claims. */
function recount(segments) {
  let start = 0;
  return segments.map((segment, at) => {
    if (segment.startsWith('ST*')) start = at;
    return segment.replace(/^SE\*\d+\*/, `SE*${at - start + 1}*`);
  });
}

function mutate(segments, changes) {
  return changes.reduce((all, [name, at, ...rest]) => MUTATIONS[name](all, at % all.length, ...rest), segments);
}

test('changed bytes give findings, and sound outputs', async () => {
  const edits = fc.array(
    fc.tuple(place, fc.nat(2), fc.oneof(fc.nat(255), fc.constantFrom(...Buffer.from('*~:^\n 0')))),
    {
      minLength: 1,
      maxLength: 3,
    },
  );
  const holds = async (text, changes) => {
    const bytes = [...Buffer.from(text, 'latin1')];
    for (const [at, removed, byte] of changes) bytes.splice(at % bytes.length, removed, byte);
    await convertSoundly(Buffer.from(bytes).toString('latin1'));
  };
  await fc.assert(fc.asyncProperty(anyFile, edits, holds), RUNS);
});

test('lost, doubled, moved and garbled segments give findings, and sound outputs', async () => {
  const holds = async (text, changes, rejectScope) => {
    await convertSoundly(`${recount(mutate(x12.segmentsOf(text), changes)).join('~')}~`, { rejectScope });
  };
  await fc.assert(fc.asyncProperty(anyFile, mutations, fc.constantFrom('claim', 'set'), holds), RUNS);
});

test('damage at the medicare level gives findings, and sound outputs', async () => {
  const files = ['837P', '837I'].map((kind) => fileOf(kind, changed(kind, PAID)));
  files.push(...['837P', '837I', '276'].map((kind) => synthetic(kind, { claims: 6, claimsPerSet: 3 })));
  const holds = async (text, changes) => {
    await convertSoundly(`${recount(mutate(x12.segmentsOf(text), changes)).join('~')}~`, { edits: 'medicare' });
  };
  await fc.assert(fc.asyncProperty(fc.noBias(fc.constantFrom(...files)), mutations, holds), RUNS);
});

test('garbled envelopes give findings, and sound outputs', async () => {
  const holds = async (text, changes) => {
    const segments = x12.segmentsOf(text);
    const envelopes = [...segments.keys()].filter((at) => isEnvelope(segments[at]));
    for (const [which, position, value] of changes) {
      const at = envelopes[which % envelopes.length];
      segments[at] = garble(segments[at], position, value);
    }
    await convertSoundly(`${segments.join('~')}~`);
  };
  const changes = fc.array(fc.tuple(place, place, anyValue), { minLength: 1, maxLength: 2 });
  await fc.assert(fc.asyncProperty(anyFile, changes, holds), RUNS);
});

test('a file cut off anywhere passes nothing on', async () => {
  const holds = async (at) => {
    const result = await convertSoundly(FILES[0].slice(0, at % (FILES[0].length - 1)));
    expect([result.status, result.files.flat]).toEqual(['rejected', undefined]);
  };
  await fc.assert(fc.asyncProperty(place, holds), RUNS);
});

test('the 277CA of a damaged set that goes on lists every claim received', async () => {
  const holds = async (changes) => {
    const result = await convertSoundly(x12.file(mutate(family, changes)));
    if (result.files['277ca']) expect(x12.fatesOf(result.files['277ca'])).toHaveLength(result.received.units);
  };
  await fc.assert(fc.asyncProperty(mutations, holds), RUNS);
});

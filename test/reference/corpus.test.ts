import { readFileSync } from 'node:fs';
import { describe, expect, test } from 'vitest';
import { readStrictly, segmentsOf, withoutEnvelopes } from '../support/flat.js';
import { convert } from '../support/run.js';
import { readTable, sharedPath } from './shared.js';

const ROWS = readTable('corpus', 'expected.tsv').filter(({ kind }) => kind !== 'ncpdp');
const WITHOUT_FLAT_LAYOUT = ['999', 'ta1'];
/** The finding that names each cause in the `why` column. */
const CAUSES = [
  [/^SE01 is wrong/, () => /SE01 .* but the set has \d/],
  [/^control numbers differ/, () => /the control numbers differ/],
  [/^no IEA/, () => /has no IEA/],
  [/^another version or transaction: (\w+)/, ([, version]) => new RegExp(`GS08 .* is "${version}", which is`)],
];

/** Segments as elements of components, read here without claimgate's tokenizer. */
function parse(x12) {
  const text = x12.slice(x12.indexOf('ISA'));
  const [component, terminator] = text.split(text[3])[16];
  return text
    .split(terminator)
    .map((segment) => segment.replace(/[\r\n]/g, '').trim())
    .filter(Boolean)
    .map((segment) =>
      segment.split(text[3]).map((element) => element.split(component).map((value) => value.trimEnd())),
    );
}

/** Each value that is present, by its place. The flat file keeps neither the 835's ST03 nor CLM01 past 20 bytes. */
function valuesOf(x12) {
  return parse(x12).flatMap((segment, at) => {
    const [[id], [first]] = segment;
    const kept =
      id === 'ST' && first === '835'
        ? segment.slice(0, 3)
        : id === 'CLM'
          ? segment.with(1, [first.slice(0, 20)])
          : segment;
    return kept.flatMap((element, position) =>
      element.map((value, part) => ({ place: `${at} ${id} ${position}-${part}`, value })).filter(({ value }) => value),
    );
  });
}

/** The table counts every TRN of a 277CA; CTR20 counts only the claims, which are those under a patient's level. */
function unitsOf({ kind, units }, x12) {
  if (kind !== '277ca') return Number(units);
  let level = '';
  return parse(x12).filter(([[id], , , code]) => {
    if (id === 'HL') [level] = code;
    return id === 'TRN' && level === 'PT';
  }).length;
}

describe.each(ROWS.map((row) => [row.file, row]))('%s', (file, row) => {
  const x12 = readFileSync(sharedPath('corpus', file), 'latin1');

  test(`gets the verdict "${row.verdict}" and its totals`, async () => {
    const { status, received, findings, findingCount, files } = await convert(x12);
    const errors = findings.filter(({ severity }) => severity === 'error').map(({ message }) => message);
    expect(received).toEqual({ units: unitsOf(row, x12), amount: row.amount });
    expect(status === 'accepted').toBe(errors.length === 0);
    if (row.verdict === 'accept') expect(errors).toEqual([]);
    if (row.verdict === 'reject' && findingCount > findings.length) {
      // A report lists only the first 1,000 findings. The 999 still gives the cause: 4 is a wrong SE01.
      expect([row.why, files['999']]).toEqual(['SE01 is wrong', expect.stringMatching(/IK5\WR(\W\w+)*?\W4\b/)]);
    } else if (row.verdict === 'reject') {
      const [why, finding] = CAUSES.find(([cause]) => cause.test(row.why));
      expect(errors).toContainEqual(expect.stringMatching(finding(why.exec(row.why))));
    }
  });

  if (row.verdict === 'reject' || WITHOUT_FLAT_LAYOUT.includes(row.kind)) return;
  test('survives X12, flat, X12 if it is accepted', async () => {
    const inbound = await convert(x12);
    if (row.verdict === 'open' && inbound.status !== 'accepted') return;
    const { status, accepted, files } = await convert(inbound.files.flat);
    expect([status, accepted]).toEqual(['accepted', inbound.accepted]);
    const before = valuesOf(x12);
    // A number may be spelled another way. That the flat file is the same again shows that no text lost its zeros.
    const same = (a, b) => /^-?[\d.]+$/.test(a) && Number(a) === Number(b);
    const after = valuesOf(files.x12).map((it, at) =>
      same(it.value, before[at]?.value) ? { ...it, value: before[at].value } : it,
    );
    expect(after).toEqual(before);
    expect((await convert(files.x12)).files.flat).toBe(inbound.files.flat);
    expect(readStrictly(files.x12)).toEqual(withoutEnvelopes(segmentsOf(files.x12)));
  });
});

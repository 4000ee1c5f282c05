import { readdirSync, readFileSync } from 'node:fs';
import { expect, test } from 'vitest';
import { gatewaySite, ofKind } from '../support/gateway.js';
import { BODIES, changed, fileOf, SECONDARY } from '../support/medicare.js';
import { batch, CLAIM, transmission, wire } from '../support/ncpdp.js';
import { convert, synthetic } from '../support/run.js';
import { editsOf, recordsOf } from '../support/x12.js';

const MEDICARE = { edits: 'medicare' };
const KINDS = ['837P', '837I', '276', 'NCPDP'];
const EXAMPLES = new URL('../../examples/', import.meta.url);

test.each(KINDS)('a clean generated %s passes', async (kind) => {
  for (const seed of [1, 2])
    expect((await convert(synthetic(kind, { claims: 500, seed }), MEDICARE)).findings).toEqual([]);
});

test.each(KINDS)('each guide-level fault in a %s draws what it draws at the guide level', async (kind) => {
  const text = synthetic(kind, { claims: 300, faultRate: 1 });
  const { findings } = await convert(text);
  expect(findings.length).toBeGreaterThanOrEqual(300);
  expect((await convert(text, MEDICARE)).findings).toEqual(findings);
});

test.each([
  [
    '837P',
    { 'wrong-check-digit': /NM109\.npi$/, 'no-units': /SV104\.positive$/, 'repeated-modifier': /SV101\.repeated$/ },
  ],
  ['837I', { 'wrong-check-digit': /NM109\.npi$/, 'no-units': /SV205\.positive$/ }],
])('each higher fault in a %s draws just its edit', async (kind, meant) => {
  const claims = [];
  const text = synthetic(kind, { claims: 200, faultRate: 1, ...MEDICARE }, (claim) => claims.push(claim));
  const { findings } = await convert(text, MEDICARE);
  expect(claims.map(({ fault }) => fault)).toEqual(expect.arrayContaining(Object.keys(meant)));
  for (const { id, fault } of claims) {
    const drawn = findings.filter(({ claim }) => claim === id).map(({ edit }) => edit);
    expect(drawn, fault).toEqual([expect.stringMatching(meant[fault] ?? /./)]);
  }
});

test.each(readdirSync(EXAMPLES).filter((name) => /\.(edi|ncpdp|flat)$/.test(name)))(
  '%s draws nothing more',
  async (name) => {
    const bytes = readFileSync(new URL(name, EXAMPLES));
    expect(editsOf(await convert(bytes, MEDICARE))).toEqual(editsOf(await convert(bytes)));
  },
);

test('X12 is upper-cased, with one warning, and only at medicare', async () => {
  const clean = fileOf('837P', BODIES['837P']);
  const lower = clean.replace('ASH*ANN', 'Ash*ann').replace('1EG4TE5MK73', '1eg4te5mk73').replace('ABK:I10', 'ABK:i10');
  const result = await convert(lower, MEDICARE);
  expect(editsOf(result)).toEqual(['X12.file.upper-case']);
  expect(result.files).toMatchObject({ flat: (await convert(clean, MEDICARE)).files.flat });
  expect((await convert(lower)).files.flat).toContain('Ash');
  expect((await convert(clean.replace('ANN', 'REN\xe9E'), MEDICARE)).files.flat).toContain('RENEE');
});

test("the envelope's ids keep their case", async () => {
  const result = await convert(fileOf('837P', BODIES['837P']).replaceAll('SUBMITTER01', 'submitter01'), MEDICARE);
  expect(editsOf(result)).toEqual(['X12.file.upper-case']);
  expect(recordsOf(result.files.flat, 'GS')[0]).toContain('submitter01');
});

test('NCPDP text is upper-cased, but never the last digit of an amount', async () => {
  const clean = wire(batch([transmission(), transmission([CLAIM], 'REF2')]));
  const lower = clean.replaceAll('LISA', 'Lisa').replaceAll('1EG4', '1eg4');
  const result = await convert(lower, MEDICARE);
  expect(editsOf(result)).toEqual(['NCPDP.file.upper-case']);
  expect(result.files.flat).toBe((await convert(clean, MEDICARE)).files.flat);
  expect((await convert(lower)).files.flat).toContain('Lisa');
  const amount = clean.replace('557{', '557q');
  expect(editsOf(await convert(amount, MEDICARE))).toEqual(editsOf(await convert(amount)));
});

test.each(['K', 'O', 'T'])('paper claims of source %s are marked, and skip what paper cannot meet', async (paper) => {
  const text = fileOf('837P', changed('837P', [...SECONDARY, ['AMT*D*100~', '']]));
  expect(editsOf(await convert(text, MEDICARE))).toContain('X222.2320.AMT.primary-paid');
  const { findings, files } = await convert(text, { ...MEDICARE, paper });
  expect(findings).toEqual([]);
  const records = recordsOf(files.flat).map((record) => record.slice(18).replaceAll(' ', ''));
  expect(records[records.findIndex((record) => record.startsWith('+RC')) + 1]).toBe(`+PR${paper}`);
  const back = await convert(files.flat);
  expect(back.status).toBe('accepted');
  expect(back.files.x12).not.toContain('+PR');
});

test('a 276 is never marked as paper, and an unknown source is refused', async () => {
  const text = fileOf('276', BODIES['276']);
  expect((await convert(text, { paper: 'K' })).files.flat).not.toContain('+PR');
  await expect(convert(text, { paper: 'X' })).rejects.toThrow('paper is "X"');
});

test("a paper mailbox's claims reach the system marked and upper-cased, and the archive keeps what was sent", async () => {
  const site = await gatewaySite({ ...MEDICARE, partners: { demo: { ids: ['SUBMITTER01'], paper: 'O' } } });
  const text = fileOf('837P', changed('837P', [...SECONDARY, ['AMT*D*100~', ''], ['ASH*ANN', 'Ash*Ann']]));
  site.drop('demo', 'a', text);
  await site.work();
  const [flat] = ofKind(site.take('mcs'), 'flat');
  expect(recordsOf(flat, 'REF')[0].slice(18).replaceAll(' ', '')).toBe('+PRO');
  expect(flat).not.toContain('Ash');
  expect(site.original(1)).toBe(text);
});

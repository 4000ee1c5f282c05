import { expect, test } from 'vitest';
import { ENCODINGS, FROM_EBCDIC, TO_EBCDIC } from '../../../src/records/code-page.js';
import { RECORD_FORMS, reframe } from '../../../src/records/record-writer.js';
import { dropSite, readBack } from '../../support/data-sets.js';
import { edits, inChunks } from '../../support/flat.js';
import { convert, synthetic } from '../../support/run.js';

const FORMATS = RECORD_FORMS.flatMap((records) => ENCODINGS.map((encoding) => ({ records, encoding })));

async function framed(text, format, offset = 0) {
  const chunks = [];
  for await (const chunk of reframe(inChunks(Buffer.from(text, 'latin1'), 700), format, offset)) chunks.push(chunk);
  return Buffer.concat(chunks);
}

test.each([
  ['crlf', 'ascii', '415e5b0d0a'],
  ['lf', 'ebcdic-037', 'c1b0ba15'],
  ['crlf', 'ebcdic-1047', 'c15fad0d25'],
  ['fixed', 'ebcdic-037', 'c1b0ba4040'],
  ['rdw', 'ebcdic-1047', '00070000c15fad'],
])('%s in %s has the right bytes', async (records, encoding, hex) => {
  expect((await framed('A^[\n', { records, encoding, recordLength: 5 })).toString('hex')).toBe(hex);
});

test('every ASCII character survives either code page', () => {
  const ascii = Array.from({ length: 95 }, (_, at) => at + 0x20);
  for (const page of Object.values(TO_EBCDIC)) expect(ascii.map((it) => FROM_EBCDIC[page[it]])).toEqual(ascii);
});

test('a record is never cut to fit', async () => {
  await expect(framed('ABC\n', { records: 'fixed', encoding: 'ascii', recordLength: 2 })).rejects.toThrow(
    'has 3 bytes',
  );
});

test.each(FORMATS)('$records in $encoding reads back, and resumes at any offset', async (choice) => {
  const format = { ...choice, recordLength: 9000 };
  for (const kind of ['837P', 'NCPDP']) {
    const { flat } = (await convert(synthetic(kind, { claims: 2 }))).files;
    const whole = await framed(flat, format);
    expect(await readBack(whole)).toBe(await readBack(flat));
    for (const offset of [1, 351, 2001, whole.length - 1, whole.length])
      expect((await framed(flat, format, offset)).equals(whole.subarray(offset))).toBe(true);
  }
});

test.each([
  { records: 'fixed', encoding: 'ebcdic-037' },
  { records: 'rdw', encoding: 'ebcdic-1047' },
])('a block, a CTRR, receipts and a CTRE all go as $records', async (format) => {
  const site = await dropSite({ ...format, name: 'CG.DATA(+1)', names: { receipt: 'CG.RCPT(+1)', day: 'CG.DAY(+1)' } });
  await site.send();
  expect(site.run('resubmit 1-1').stderr).toBe('');
  expect(site.run('close-day').stderr).toBe('');
  const remits = await Promise.all([1, 2].map((seed) => convert(synthetic('835', { claims: 2, seed }))));
  site.drop('mcs', 'remit', remits.map(({ files }) => files.flat).join(''));
  await site.work();
  const files = site.take('mcs');
  const at = format.records === 'rdw' ? 4 : 0;
  const ids = Object.entries(files).map(([name, text]) => [
    name,
    Buffer.from(text.slice(at, at + 4), 'latin1').toString('hex'),
  ]);
  expect(Object.fromEntries(ids)).toEqual({
    'CG.DATA.G0001V00': 'c3e3d9c4',
    'CG.DATA.G0002V00': 'c3e3d9d9',
    'CG.DAY.G0001V00': 'c3e3d9c5',
    'CG.RCPT.G0001V00': 'c3e3d9c4',
  });
  expect(await readBack(files['CG.DATA.G0002V00'])).toContain('CLM*');
  expect(files['CG.RCPT.G0001V00'].length).toBe(2 * files['CG.DAY.G0001V00'].length);
  expect(edits(await convert(files['CG.DAY.G0001V00']))).toEqual(['CTR.CTR01.end-of-day']);
  expect(edits(await convert(files['CG.RCPT.G0001V00']))).toEqual(['CTR.CTR27.receipt', 'CTR.CTR27.receipt']);
});

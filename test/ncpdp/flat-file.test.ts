import { writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { expect, test } from 'vitest';
import { balance } from '../../src/index.js';
import { expandRecord, loadNcpdpMap } from '../../src/ncpdp/map.js';
import { bytes, edits, lines, overwrite, recounted, withFields } from '../support/flat.js';
import { batch, CLAIM, change, convertBatch, flatRecords, PATIENT, transmission, wire } from '../support/ncpdp.js';
import { convert, scratch, synthetic } from '../support/run.js';

const TWO = wire(batch([transmission([change(CLAIM, 'E73', 'SE1|ERKX|E73')], 'A'), transmission([CLAIM], 'B')]));
const RECORDS = flatRecords((await convert(TWO)).files.flat);
const indexOf = (id) => RECORDS.findIndex((record) => record.startsWith(`G1${id}`, 24));
const patched = (id, offset, text) => RECORDS.with(indexOf(id), overwrite(RECORDS[indexOf(id)], offset, text));

test('each record has its key, and the trailer counts what was kept', async () => {
  const { files } = await convert(change(TWO, 'MTY', 'MTQ'));
  const [ctr, ...records] = flatRecords(files.flat);
  expect(ctr).toMatch(/^CTRDNCPDPINSENDER {9}16013 {10}202601150930000000042D\.0 {2}P/);
  const detail = (id, group = 'N') => `G1${id}0000042B         ${group}D0`;
  const keys = [detail('00A'), detail('04B'), detail('01B'), detail('07B', 'Y'), detail('11B'), detail('03C')];
  expect(records.map((record) => record.slice(0, 60))).toEqual(
    ['00  A0000042          ND0', ...keys, '99  A0000042          ND0'].map((key) =>
      ('SENDER'.padEnd(24) + key).padEnd(60),
    ),
  );
  expect(records.at(-1).slice(60).trim()).toBe('9900000420000000003');
});

test('four claims with every occurrence of every field fill each slot, and come back the same', async () => {
  const map = loadNcpdpMap();
  let serial = 0;
  const valueFor = ({ id, format, codes, picture, length }, spec) => {
    if (id === '111-AM') return spec.id;
    if (format || codes.length > 0) return { date: '20251201', time: '1230' }[format] ?? codes.at(-1);
    const digits = String(1 + (++serial % 9)).padEnd(length, String(serial));
    return picture?.signed ? `${digits.slice(0, -1)}A` : digits;
  };
  const spell = (fields, spec) =>
    fields
      .map((field) => {
        const { group } = field;
        const tag = `|${field.id.slice(-2)}`;
        if (!group) return tag + valueFor(field, spec);
        const occurrence = (_, at) => (group.isCounter ? tag + (at + 1) : '') + spell(group.fields, spec);
        return (group.isCounter ? '' : tag + group.max) + Array.from({ length: group.max }, occurrence).join('');
      })
      .join('');
  const segments = (ids) =>
    ids
      .split(' ')
      .map((id) => `~${spell(map.get(id).fields, map.get(id))}`)
      .join('');
  const claims = Array.from({ length: 4 }, () => `#${segments('07 02 03 05 06 08 09 10 11 13 14 15 16')}`);
  const text = wire(batch([change(transmission(claims), PATIENT, segments('04 01'))]));

  const { findings, files, back } = await convertBatch(text);
  expect([findings, back]).toEqual([[], text]);
  const records = flatRecords(files.flat).slice(3, -1);
  expect(records).toHaveLength(54);
  for (const record of records) {
    const { length, fields } = expandRecord(map.get(record.slice(60, 62)));
    expect([record.length, fields.filter(({ offset }) => record[offset] === ' ')]).toEqual([length, []]);
  }
});

test.each([
  ['CRLF', lines(RECORDS, '\r\n')],
  ['stripped blanks', lines(RECORDS.map((record) => record.trimEnd()))],
  ['fixed-length records', RECORDS.map((record) => record.padEnd(4700)).join('')],
])('a flat file with %s goes back', async (_, flat) => {
  expect(await convert(flat)).toMatchObject({ findings: [], files: { ncpdp: TWO } });
});

test('a sender whose id starts like a CTR is not one', async () => {
  expect((await convertBatch(change(TWO, 'SENDER', 'CTRD01'))).status).toBe('accepted');
});

test('X12 and NCPDP blocks in one file each go back to their own format', async () => {
  const x12 = (await convert(synthetic('837P', { claims: 3 }))).files.flat;
  const { status, accepted, files } = await convert(x12 + lines(RECORDS));
  expect([status, accepted.units, files]).toEqual(['accepted', 5, { ...(await convert(x12)).files, ncpdp: TWO }]);
});

test.each([
  ['a bad date', patched('07', 155, '20251301'), '414-DE.date'],
  ['a number that stops short', patched('07', 150, '30 '), '405-D5.picture'],
  ['a separator in the data', patched('03', 80, '\x1c'), '03.layout'],
  ['data past the layout', patched('03', 300, 'X'), '03.layout'],
  ['an occurrence past its count', patched('07', 120, 'KO'), '07.layout'],
  ['a count past its occurrences', patched('07', 116, '02'), '458-SE.count'],
  ["another transmission's key", patched('03', 36, 'B'), '03.layout'],
])('%s drops its transmission on the way back', async (_, records, edit) => {
  const result = await convert(bytes(records));
  expect(edits(result)).toContain(`NCPDP.${edit}`);
  expect(result.files.ncpdp).toBe(wire(batch([transmission([CLAIM], 'B')])));
});

test.each([
  ['a lost record', RECORDS.toSpliced(indexOf('03'), 1), 'CTR.CTR18.balance'],
  ['a wrong count of claims', withFields('', RECORDS, { CTR20: 3 }), 'CTR.CTR20.balance'],
  ['a changed amount', patched('11', 159, '9'), 'CTR.CTR22.balance'],
  ['an unknown record', patched('03', 26, '12'), 'NCPDP.flat.structure'],
  ["another batch's record", patched('03', 29, '9'), 'NCPDP.flat.structure'],
  ['a record before the header', recounted(RECORDS.toSpliced(1, 0, RECORDS[indexOf('03')])), 'NCPDP.flat.structure'],
  ['a second header', recounted(RECORDS.toSpliced(-1, 0, RECORDS[1])), 'NCPDP.flat.structure'],
  ['no header', recounted(RECORDS.toSpliced(1, 1)), 'NCPDP.batch.missing'],
  ['no trailer', recounted(RECORDS.slice(0, -1)), 'NCPDP.trailer.missing'],
])('%s holds its block whole, and no other', async (_, records, edit) => {
  const file = bytes([...records, ...RECORDS]);
  const result = await convert(file);
  expect([edits(result)[0], result.rejected.units, result.files.ncpdp]).toEqual([edit, 2, TWO]);
  expect((await balance(file)).blocks[0].verdict).toBe(edit.startsWith('CTR') ? 'out of balance' : 'balanced');
});

test('an override can give segment 12 a record, but cannot drop a field', async () => {
  const layouts = scratch();
  const override = (text) => writeFileSync(join(layouts, 'ncpdp.layout'), text);
  const text = wire(batch([transmission([`${CLAIM}~|AM12|PA1`])]));
  override('12 NCPST12A Prior Authorization\n  111-AM 61 X(2) cms R Id\n  498-PA 63 X(1) derived S Request Type\n');
  expect(await convertBatch(text, { layouts })).toMatchObject({ findings: [], back: text });
  override('16 NCPST16A Narrative\n  111-AM 61 X(2) cms R Id\n');
  await expect(convert(text, { layouts })).rejects.toThrow('record 16 lacks 390-BM');
});

import { expect, test } from 'vitest';
import { edits } from '../support/flat.js';
import { batch, CLAIM, change, transmission, wire } from '../support/ncpdp.js';
import { convert } from '../support/run.js';

const CLEAN = batch([transmission([CLAIM, CLAIM])]);
const changed = (from, to) => wire(change(CLEAN, from, to));

test.each([
  ['LF after records', changed(/>/g, '>\n'), []],
  ['CRLF before segments and claims', changed(/[~#<]/g, '\r\n$&'), []],
  ['CR before fields', changed(/\|/g, '\r|'), []],
  ['segments indented with spaces', changed(/[~#<]/g, '\n  $&'), []],
  ['segments indented with tabs', changed(/[~#<]/g, '\n\t\t$&'), []],
  ['lines wrapped at 80 columns', changed(/.{80}/g, '$&\r\n'), []],
  ['a final Ctrl-Z', `${wire(CLEAN)}\r\n\x1a`, []],
  ['fixed fields whose padding was trimmed', changed(/ +(?=[>~])/g, ''), []],
  ['a batch number that is left-justified', changed(/0000042/g, '42     '), []],
  ['empty fields, known and unknown', changed('MTY', 'MTY|DF|SE|EU  |ZZ|'), []],
  ['leading zeros, and a plain last digit', changed('DU557{', 'DU0000005570'), []],
  ['fields in another order', changed('D30|D530', 'D530|D30'), []],
  ['the claim segment last', changed(/(~\|AM07[^~]*)([^#>]*)/g, '$2$1'), []],
  ['an unknown field', changed('MTY', 'MTY|ZZ1'), ['NCPDP.07.unknown-field']],
  ['no final ETX', changed(/>$/, ''), ['NCPDP.record.terminator']],
  ['a title', `Claims for January\n${wire(CLEAN)}`, ['NCPDP.file.stray-text']],
  ['a byte-order mark', `\xef\xbb\xbf${wire(CLEAN)}`, ['file.encoding']],
  ['UTF-16', Buffer.from(`\ufeff${wire(CLEAN)}`, 'utf16le'), ['file.encoding']],
  ['an accent in Windows-1252', changed('DOE', 'DO\xc9'), ['NCPDP.311-CB.folded']],
  ['an accent in UTF-8', changed('DOE', 'DO\xc3\x89'), ['NCPDP.311-CB.folded']],
])('%s gives the clean result', async (_, input, warnings) => {
  const [result, { files }] = [await convert(input), await convert(wire(CLEAN))];
  expect([result.status, edits(result)]).toEqual(['accepted', warnings]);
  expect([result.files.flat, result.files.response]).toEqual([files.flat, files.response]);
});

test('Batch 1.1 is read, and answered in 1.1', async () => {
  const { status, files } = await convert(changed('P12', 'P11'));
  expect([status, files.response.slice(48, 50)]).toEqual(['accepted', '11']);
});

test.each(['\n', '\r\n', '\r'])("a finding has its record's line, with %j", async (end) => {
  const { findings } = await convert(changed('MTY', 'MTQ').replaceAll('\x03', `\x03${end}${end}`));
  expect(findings).toMatchObject([{ line: 3, position: 2, segment: '07', element: '391-MT', claim: 'REF1' }]);
});

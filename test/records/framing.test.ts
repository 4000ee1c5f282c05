import { describe, expect, test } from 'vitest';
import { detectFraming } from '../../src/records/framing.js';
import { RecordReader } from '../../src/records/record-reader.js';
import { edits, inChunks, lines, sample, withFields } from '../support/flat.js';
import { convert } from '../support/run.js';

// ASCII from the space to the tilde, as iconv gives it for IBM037 and IBM1047.
const CODE_PAGES = {
  '037':
    '405a7f7b5b6c507d4d5d5c4e6b604b61f0f1f2f3f4f5f6f7f8f97a5e4c7e6e6f7cc1c2c3c4c5c6c7c8c9d1d2d3d4d5d6' +
    'd7d8d9e2e3e4e5e6e7e8e9bae0bbb06d79818283848586878889919293949596979899a2a3a4a5a6a7a8a9c04fd0a1',
  1047:
    '405a7f7b5b6c507d4d5d5c4e6b604b61f0f1f2f3f4f5f6f7f8f97a5e4c7e6e6f7cc1c2c3c4c5c6c7c8c9d1d2d3d4d5d6' +
    'd7d8d9e2e3e4e5e6e7e8e9ade0bd5f6d79818283848586878889919293949596979899a2a3a4a5a6a7a8a9c04fd0a1',
};

const ebcdic = (page, text) =>
  text.replace(/[ -~]/g, (char) => Buffer.from(CODE_PAGES[page], 'hex').toString('latin1')[char.charCodeAt(0) - 32]);
const word = (text) => `${String.fromCharCode((text.length + 4) >> 8, (text.length + 4) & 255)}\0\0${text}`;
const blocked = (records) => word(word(records[0])) + word(records.slice(1).map(word).join(''));
const stripped = (records) => records.map((record) => record.trimEnd());
const fixed = (records, length = 1000) => records.map((record) => record.padEnd(length)).join('');
const utf8 = (text) => Buffer.from(text).toString('latin1');
const utf16 = (text) => Buffer.from(text, 'utf16le').toString('latin1');
const swapped = (text) => Buffer.from(text, 'latin1').swap16().toString('latin1');

const FORMS = {
  LF: (records) => lines(records),
  CRLF: (records) => lines(records, '\r\n'),
  CR: (records) => lines(records, '\r'),
  'stripped blanks': (records) => lines(stripped(records), '\r\n'),
  'no last line end': (records) => stripped(records).join('\n'),
  'blank lines': (records) => `\n  \r\n${lines(records, '\n\n \n')}`,
  'a final Ctrl-Z': (records) => `${lines(records)}\x1a`,
  'LOW-VALUES for padding': (records) => `${lines(stripped(records), '\0\0\n')}\0\0\0`,
  'padded lines': (records) => lines(records.map((record) => record.padEnd(1000))),
  fixed: (records) => fixed(records),
  'fixed, with a final CRLF and Ctrl-Z': (records) => `${fixed(records)}\r\n\x1a`,
  'fixed, with the last record stripped': (records) => fixed(records).trimEnd(),
  RDW: (records) => records.map(word).join(''),
  'RDW, stripped': (records) => `${stripped(records).map(word).join('')}\n`,
  BDW: blocked,
};
for (const page of Object.keys(CODE_PAGES)) {
  const coded = (records) => records.map((record) => ebcdic(page, record));
  Object.assign(FORMS, {
    [`${page}, NL`]: (records) => lines(coded(records), '\x15'),
    [`${page}, CRLF`]: (records) => lines(coded(stripped(records)), '\x0d\x25'),
    [`${page}, a PC's line ends`]: (records) => `${lines(coded(records), '\r\n')}\x1a`,
    [`${page}, fixed`]: (records) => ebcdic(page, fixed(records)),
    [`${page}, fixed, with a final NL`]: (records) => `${ebcdic(page, fixed(records))}\x15`,
    [`${page}, RDW`]: (records) => `${coded(records).map(word).join('')}\x15`,
    [`${page}, BDW`]: (records) => blocked(coded(records)),
  });
}
const MARKED = {
  'UTF-8 with a byte-order mark': (records) => utf8(`\uFEFF${lines(records)}`),
  'UTF-16LE': (records) => utf16(`\uFEFF${lines(records, '\r\n')}`),
  'UTF-16BE': (records) => swapped(utf16(`\uFEFF${lines(records)}`)),
  'UTF-16LE without a mark': (records) => utf16(lines(records)),
  'UTF-16BE without a mark': (records) => swapped(utf16(lines(records))),
};

const status = await sample('277', { claims: 1 });
const records = withFields('277', status.records, { NM103: 'A [B] C|D!' });
const x12 = status.x12.replace('MEDICARE PART B', 'A [B] C|D!');

function split(chunks, framing) {
  const found = [];
  const reader = new RecordReader(framing, {
    record: (record, length) => found.push(record.toString('latin1', 0, length)),
    abort: ({ message }) => found.push(message),
    layoutOf: () => undefined,
  });
  for (const chunk of chunks) reader.write(chunk);
  reader.end();
  return found;
}

describe.each(Object.entries(FORMS))('%s', (_, form) => {
  test('gives the X12 of the clean file', async () => {
    const { findings, files } = await convert(form(records));
    expect(findings).toEqual([]);
    expect(files.x12).toBe(x12);
  });

  test('gives the same records wherever a chunk ends', () => {
    const file = Buffer.from(form(records), 'latin1');
    for (const size of [1, 2, 3, 351, 1001]) {
      const count = Math.ceil(file.length / size);
      const chunks = Array.from({ length: count }, (_, at) => file.subarray(at * size, (at + 1) * size));
      expect(split(chunks, detectFraming(file))).toEqual(stripped(records));
    }
  });
});

test.each(Object.entries(MARKED))('%s is read with a warning, past the first chunks too', async (_, form) => {
  const long = await sample('835', { claims: 15 });
  const report = await convert(inChunks(Buffer.from(form(long.records), 'latin1'), 333));
  expect(report.findings).toMatchObject([{ edit: 'file.encoding', severity: 'warning' }]);
  expect(report.files.x12).toBe(long.x12);
});

test('joined files may each have a byte-order mark', async () => {
  expect((await convert(utf8(`\uFEFF${lines(records)}`).repeat(2))).files.x12).toBe(x12 + x12);
});

describe('an accented name shifts no column', async () => {
  const claim = await sample('837P', { claims: 1 });
  const named = (city) => withFields('837P', claim.records, { N401: city });
  const city = 'CAÑON ŠTÉ';
  test.each([
    ['Windows-1252', lines(named('CAÑON \x8aTÉ'))],
    ['UTF-8', utf8(lines(named(city)))],
    ['UTF-8, stripped', utf8(lines(stripped(named(city))))],
    ['UTF-8, decomposed', utf8(lines(named(city)).normalize('NFD'))],
    ['UTF-8, padded by bytes', lines(named(utf8(city)))],
    ['UTF-8, padded by bytes and stripped', lines(stripped(named(utf8(city))))],
    ['UTF-8, padded by bytes and fixed', fixed(named(utf8(city)), 2000)],
    ['UTF-16', utf16(`\uFEFF${lines(named(city))}`)],
  ])('in %s', async (_, file) => {
    const report = await convert(file);
    expect(report.files.x12).toBe(claim.x12.replace(/~N4\*[^*]+/, '~N4*CANON STE'));
    expect(edits(report)).toContain('X222.2010AA.N401.folded');
  });
});

test('a letter with no ASCII spelling is an error', async () => {
  const report = await convert(utf8(lines(withFields('277', records, { NM103: '李' }))));
  expect([edits(report), report.files]).toEqual([['X212.2100A.NM103.character'], {}]);
});

test.each([
  ['a cut-off record', records.map(word).join('').slice(0, -3), 'cut off in the middle of a record'],
  ['a damaged length word', `${records.slice(0, 4).map(word).join('')}\0\x02\0\0rest`, '(RDW) is damaged'],
  ['an endless record', lines(records) + 'X'.repeat(100_000), 'past the limit of 32,000 bytes'],
])('%s holds its block', async (_, file, cause) => {
  const { status, findings, files } = await convert(file);
  expect([status, files]).toEqual(['rejected', {}]);
  expect(findings.find(({ edit }) => edit === 'flat.record.framing').message).toContain(cause);
});

import { expect, test } from 'vitest';
import { excerptOf, FindingLog } from '../../src/core/findings.js';
import { formatFinding } from '../../src/core/format-finding.js';
import { decodeText, foldToAscii, groupDigits, quote } from '../../src/core/text.js';

test('text is UTF-8 where it can be, and otherwise Windows-1252', () => {
  expect(decodeText(Buffer.from('O’NEÉ'))).toBe('O’NEÉ');
  expect(decodeText(Buffer.from('O\x92NE\xC9', 'latin1'))).toBe('O’NEÉ');
});

test('folding spells what it can, and leaves the rest to be refused', () => {
  expect(foldToAscii('Muñoz-Straße O’Łęck\u00A0Nguyễn ½ 李')).toBe("Munoz-Strasse O'Leck Nguyen 1/2 李");
});

test('a value in a message is short, and has no control character', () => {
  expect(quote('A\x1B[2J\u202E')).toBe('"A?[2J?"');
  expect(quote('X'.repeat(61))).toBe(`"${'X'.repeat(57)}..."`);
  expect(groupDigits('-1234567.8901')).toBe('-1,234,567.8901');
});

test('the mark stays under its element when a long segment is cut', () => {
  const { text, start, length } = excerptOf(`${'a'.repeat(300)}HERE${'b'.repeat(300)}`, 300, 4);
  expect(text).toMatch(/^\.\.\.a{30}HEREb+\.\.\.$/);
  expect(text.slice(start, start + length)).toBe('HERE');
});

test('a flood of warnings does not hide the first error', () => {
  const log = new FindingLog();
  for (let count = 0; count < 1500; count++) log.add({ edit: 'noise', severity: 'warning', message: '' });
  log.add({ edit: 'cause', severity: 'error', message: '' });
  expect([log.count, log.kept.length, log.kept.at(-1).edit]).toEqual([1501, 1000, 'cause']);
});

test("a finding about a whole file has no excerpt, and CMS's reference comes last", () => {
  expect(formatFinding({ edit: 'a.b', cmsEdit: 'X.1', severity: 'warning', message: 'Odd.' }, 'a.edi')).toBe(
    'warning[a.b]: Odd.\n  --> a.edi\n   = CMS edit X.1',
  );
});

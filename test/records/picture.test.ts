import fc from 'fast-check';
import { expect, test } from 'vitest';
import { decodeDecimal, encodeDecimal, parsePicture } from '../../src/records/picture.js';
import { fitsField } from '../../src/records/record.js';

function encode(text, value) {
  const picture = parsePicture(text);
  const target = Buffer.alloc(picture.digits);
  encodeDecimal(picture, Buffer.from(`9${value}9`), 1, value.length + 1, target, 0);
  return target.toString();
}

function decode(text, digits) {
  const target = Buffer.alloc(64);
  const end = decodeDecimal(parsePicture(text), Buffer.from(`9${digits}`), 1, target, 2);
  return end < 0 ? undefined : target.toString('latin1', 2, end);
}

test.each([
  ['S9(7)V99', true, 7, 2],
  ['9(11)', false, 11, 0],
  ['S9(06)V9(04)', true, 6, 4],
  ['V999', false, 0, 3],
])('reads the picture %s', (text, signed, whole, decimals) => {
  expect(parsePicture(text)).toEqual({ text, signed, whole, decimals, digits: whole + decimals });
});

test.each(['', 'S', 'X(5)', '9(0)', 'S9(7)V', '9V9V9', '9(7).99'])('"%s" is no picture', (text) => {
  expect(parsePicture(text)).toBeUndefined();
});

test('overpunches each last digit with its sign', () => {
  const digits = [...'0123456789'];
  expect(digits.map((digit) => encode('S99', `1${digit}`)[1]).join('')).toBe('{ABCDEFGHI');
  expect(digits.map((digit) => encode('S99', `-1${digit}`)[1]).join('')).toBe('}JKLMNOPQR');
});

test.each([
  ['S9(8)V99', '92.51', '000000925A', '92.51'],
  ['S9(5)V99', '-5.56', '000055O', '-5.56'],
  ['S9(5)V99', '.5', '000005{', '0.5'],
  ['S9(5)V99', '0000100.500', '001005{', '100.5'],
  ['S9(5)V99', '-0', '000000{', '0'],
  ['S9(5)V99', '99999.99', '999999I', '99999.99'],
  ['S9(3)', '100', '10{', '100'],
  ['9(3)V9', '7', '0070', '7'],
])('%s holds %s as %s', (picture, value, digits, shortest) => {
  expect(encode(picture, value)).toBe(digits);
  expect(decode(picture, digits)).toBe(shortest);
});

test('reads a plain last digit, and minus zero as zero', () => {
  expect(decode('S9(3)V99', '09251')).toBe('92.51');
  expect(decode('S9(3)V99', '0000}')).toBe('0');
});

test.each([
  ['S9(3)', ' 12'],
  ['S9(3)', '12 '],
  ['S9(3)', '1A2'],
  ['S9(3)', '-12'],
  ['S9(3)', '12S'],
  ['9(3)', '12A'],
])('%s does not hold "%s"', (picture, digits) => {
  expect(decode(picture, digits)).toBeUndefined();
});

test('any number that fits comes back as it went', () => {
  const digits = (max) => fc.stringMatching(new RegExp(`^[0-9]{0,${max}}$`));
  const number = fc.record({ whole: digits(11), fraction: digits(4), minus: fc.boolean(), spare: fc.nat(3) });
  fc.assert(
    fc.property(number, ({ whole, fraction, minus, spare }) => {
      const picture = `S9(${whole.length + 1})V9(${fraction.length + spare + 1})`;
      const value = `${minus ? '-' : ''}${whole || '0'}${fraction && '.'}${fraction}`;
      expect(decode(picture, encode(picture, value))).toBe(String(Number(value)));
    }),
    { seed: 1, numRuns: 2000 },
  );
});

test('a value fits a field only if nothing would be cut', () => {
  const field = { picture: parsePicture('9(3)V99'), length: 5 };
  const values = ['999.99', '0999.990', '1000', '1.001', '-1', '1e2'];
  expect(values.filter((value) => fitsField(field, value))).toEqual(['999.99', '0999.990']);
});

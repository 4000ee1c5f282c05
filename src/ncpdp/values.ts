// Checks a field's wire value, and puts it in its flat record.
import { isTime, readDate } from '../core/dates.js';
import { isDigit } from '../core/decimal.js';
import { decodeText, foldToAscii, oneOf, quote } from '../core/text.js';
import { LAST_DIGITS, overpunch, type Picture } from '../records/picture.js';
import type { FieldSpec } from './spec.js';

const ZERO = 0x30;

/** The rule's name, and what follows the value in the message. `folded` is only a warning. */
export type Flaw = readonly [rule: string, problem: string];

/** The value is not empty, and has no trailing blanks. */
export function placeValue(
  field: FieldSpec,
  bytes: Buffer,
  start: number,
  end: number,
  record: Buffer,
  at: number,
): Flaw | undefined {
  if (field.format === 'date' && !(end - start === 8 && readDate(bytes, start, end) > 0)) {
    return ['date', ', which is not a real date in the form CCYYMMDD.'];
  }
  if (field.format === 'time' && !(end - start === 4 && isTime(bytes, start, end))) {
    return ['time', ', which is not a time in the form HHMM.'];
  }
  const flaw = field.picture
    ? placeNumber(field.picture, bytes, start, end, record, at)
    : placeText(field, bytes, start, end, record, at);
  if (field.codes.length === 0 || (flaw && flaw[0] !== 'folded')) return flaw;
  const code = record.toString('latin1', at, at + field.length).trimEnd();
  return field.codes.includes(code) ? flaw : ['code', `; it must be ${oneOf(field.codes)}.`];
}

/** On the wire a number has its decimals implied, and needs no leading zeros. */
function placeNumber(
  picture: Picture,
  bytes: Buffer,
  start: number,
  end: number,
  record: Buffer,
  at: number,
): Flaw | undefined {
  const last = LAST_DIGITS[bytes[end - 1]];
  let first = start;
  while (first < end - 1 && bytes[first] === 0x20) first++;
  while (first < end - 1 && bytes[first] === ZERO) first++;
  let good = picture.signed ? last >= 0 : isDigit(bytes[end - 1]);
  for (let from = first; from < end - 1; from++) good &&= isDigit(bytes[from]);
  if (!good) {
    const form = picture.signed
      ? 'digits with the sign overpunched on the last, and no point, as in 557{ for 55.70'
      : 'digits only';
    return ['picture', `, which is not a number in the picture ${picture.text}: ${form}.`];
  }
  if (end - first > picture.digits) return ['too-large', `, which does not fit the picture ${picture.text}.`];
  let to = at;
  for (let zeros = picture.digits - (end - first); zeros > 0; zeros--) record[to++] = ZERO;
  for (let from = first; from < end; from++) record[to++] = bytes[from];
  if (picture.signed) record[to - 1] = overpunch(last % 10, last > 10 || (last === 10 && end - first > 1));
  return undefined;
}

function placeText(
  field: FieldSpec,
  bytes: Buffer,
  start: number,
  end: number,
  record: Buffer,
  at: number,
): Flaw | undefined {
  for (let from = start; from < end; from++) {
    if (bytes[from] < 0x20 || bytes[from] > 0x7e)
      return placeFolded(field, decodeText(bytes.subarray(start, end)), record, at);
  }
  if (end - start > field.length)
    return ['too-long', `, which has ${end - start} characters; the most is ${field.length}.`];
  for (let from = start; from < end; from++) record[at + from - start] = bytes[from];
  return undefined;
}

function placeFolded(field: FieldSpec, text: string, record: Buffer, at: number): Flaw | undefined {
  const folded = foldToAscii(text);
  if (!/^[ -~]*$/.test(folded)) return ['character', ', which holds a character that is not plain text.'];
  return (
    placeText(field, Buffer.from(folded), 0, folded.length, record, at) ?? [
      'folded',
      `, which was folded to ${quote(folded)}.`,
    ]
  );
}

// Checks one value against its element's type, length, codes and flat picture.
import { isTime, readDate } from '../core/dates.js';
import { countDigits, decimalDigits, findPoint, isNegative, readWhole, wholeDigits } from '../core/decimal.js';
import { oneOf, plural, quote } from '../core/text.js';
import type { Picture } from '../records/picture.js';
import { type Fault, type FaultSink, nameOf } from './fault.js';
import { codeOf, packCode } from './packed-code.js';
import type { Segment } from './segment.js';
import { CODE, DATE, DECIMAL, type Element, hasCode, PERIOD, TIME, WHOLE } from './shape.js';

const D8 = codeOf('D8');
const RD8 = codeOf('RD8');
const TM = codeOf('TM');
const DT = codeOf('DT');

/** CMS's layout keeps 20 of its 38 characters. */
const CUT_TO_FIT = 'CLM01';
/** The 835's layout has no slot for it, where it is not required and only repeats GS08. */
const NEEDS_NO_SLOT = 'ST03';

export function elementFault(segment: Segment, element: Element, rule: string, code: string, problem: string): Fault {
  const { position, component, use } = element;
  const message = `${nameOf(element)} ${problem}`;
  return { rule, message, segment, element: position, component, reference: use.data.reference, elementCode: code };
}

/** The rule's name, its IK403 code, and what is wrong. */
export type Problem = readonly [rule: string, code: string, problem: string];

export function checkValue(segment: Segment, element: Element, value: number, report: FaultSink): void {
  const problem =
    (segment.suspect ? characterProblem(segment, value) : undefined) ?? findProblem(segment, element, value);
  if (problem === undefined || isRemarked(segment, element)) return;
  const [rule, code, text] = problem;
  const fault = elementFault(segment, element, rule, code, `is ${quote(segment.valueText(value))}${text}`);
  report(rule === 'cut' ? { ...fault, severity: 'warning' } : fault);
}

function isRemarked({ remarks = [] }: Segment, { position, component }: Element): boolean {
  return remarks.some((it) => it.severity === 'error' && it.element === position && it.component === (component || 1));
}

export function findProblem(segment: Segment, element: Element, value: number): Problem | undefined {
  const { bytes } = segment;
  const start = segment.starts[value];
  const end = segment.ends[value];
  if (element.field === undefined && segment.node?.record && (element.id !== NEEDS_NO_SLOT || element.use.required)) {
    return ['no-slot', 'I10', ', but the flat layout has no place for it.'];
  }
  switch (element.form) {
    case CODE: {
      const packed = packCode(bytes, start, end);
      if (!(packed < 0 ? element.use.codes.includes(segment.valueText(value)) : hasCode(element, packed))) {
        return ['code', '7', `; here it must be ${oneOf(element.use.codes)}.`];
      }
      return end - start > element.max ? lengthProblem(element, bytes, start, end) : undefined;
    }
    case DECIMAL:
      return decimalProblem(element, bytes, start, end);
    case DATE:
      if (end - start !== element.min || readDate(bytes, start, end) <= 0) return dateProblem('CCYYMMDD');
      break;
    case TIME:
      if (!isTime(bytes, start, end)) return ['time', '9', ', which is not a time in the form HHMM or HHMMSS.'];
      break;
    case WHOLE:
      if (readWhole(bytes, start, end) < 0) return ['number', '6', ', which is not a whole number.'];
      break;
    case PERIOD: {
      const { position, component, formatAt } = element;
      const problem = periodProblem(
        component ? segment.packed(position, formatAt) : segment.packed(formatAt),
        bytes,
        start,
        end,
      );
      if (problem) return problem;
    }
  }
  return end - start < element.min || end - start > element.max ? lengthProblem(element, bytes, start, end) : undefined;
}

function characterProblem(segment: Segment, value: number): Problem | undefined {
  const { element, component, repetition, terminator } = segment.delimiters;
  for (const char of segment.valueText(value)) {
    if (char === repetition) {
      return ['delimiter', '12', `, which holds the repetition separator ${quote(char)}; the element does not repeat.`];
    }
    if (char === element || char === component || char === terminator) {
      return ['delimiter', '6', `, which holds the delimiter ${quote(char)}.`];
    }
    if (char < ' ' || char > '~') {
      const point = char.codePointAt(0)?.toString(16).toUpperCase().padStart(4, '0');
      return ['character', '6', `, which holds U+${point}, a character that X12 does not allow.`];
    }
  }
  return undefined;
}

function lengthProblem({ id, min, max, use }: Element, bytes: Buffer, start: number, end: number): Problem {
  const length = end - start;
  if (length < min) return ['too-short', '4', `; it needs at least ${plural(min, 'character')}.`];
  const over = `, which has ${length} characters;`;
  if (length > use.data.max) return ['too-long', '5', `${over} the most is ${use.data.max}.`];
  const mayBeCut = id === CUT_TO_FIT && bytes.toString('latin1', start, start + max).trim() !== '';
  if (mayBeCut) return ['cut', '5', `${over} the flat file keeps the first ${max}.`];
  return ['too-long', '5', `${over} the flat file has room for ${max}.`];
}

function dateProblem(form: string): Problem {
  return ['date', '8', `, which is not a real date in the form ${form}.`];
}

function periodProblem(format: number, bytes: Buffer, start: number, end: number): Problem | undefined {
  const length = end - start;
  const startsWithDate = length >= 8 && readDate(bytes, start, start + 8) > 0;
  switch (format) {
    case D8:
      return length === 8 && startsWithDate ? undefined : dateProblem('CCYYMMDD');
    case RD8: {
      const good = length === 17 && startsWithDate && bytes[start + 8] === 0x2d && readDate(bytes, start + 9, end) > 0;
      return good ? undefined : ['date', '8', ', which is not two real dates in the form CCYYMMDD-CCYYMMDD.'];
    }
    case DT:
      return length === 12 && startsWithDate && isTime(bytes, start + 8, end) ? undefined : dateProblem('CCYYMMDDHHMM');
    case TM:
      return length === 4 && isTime(bytes, start, end)
        ? undefined
        : ['time', '9', ', which is not a time in the form HHMM.'];
    default:
      return undefined;
  }
}

function decimalProblem({ max, field }: Element, bytes: Buffer, start: number, end: number): Problem | undefined {
  const point = findPoint(bytes, start, end);
  if (point < 0)
    return ['number', '6', ', which is not a number: use digits, a minus sign and a point, as in -1234.5.'];
  if (countDigits(bytes, start, point, end) > max) return ['too-long', '5', `; it may have at most ${max} digits.`];
  const picture = field?.picture;
  if (picture === undefined) return undefined;
  if (decimalDigits(bytes, point, end) > picture.decimals) {
    return ['decimals', 'I12', `, but the flat file keeps ${plural(picture.decimals, 'decimal')} (${picture.text}).`];
  }
  if (wholeDigits(bytes, start, point) > picture.whole) {
    return ['too-large', 'I12', `, but the flat file holds at most ${largest(picture)} (${picture.text}).`];
  }
  if (!picture.signed && isNegative(bytes, start, point, end)) {
    return ['negative', 'I12', `, but the flat file has no sign for it (${picture.text}).`];
  }
  return undefined;
}

function largest({ whole, decimals }: Picture): string {
  return `${'9'.repeat(whole)}${decimals > 0 ? '.' : ''}${'9'.repeat(decimals)}`;
}

// Tells from a flat file's first bytes how its records are framed and encoded.
import { fromEbcdic } from './code-page.js';
import { MAX_RECORD_BYTES } from './layout.js';

/** Enough to see the longest first record and the start of the second. */
export const FRAMING_BYTES = MAX_RECORD_BYTES + 1024;

export interface Framing {
  readonly ebcdic: boolean;
  /** `rdw` has a length word before each record, and `bdw` one before each block of those as well. */
  readonly form: 'lines' | 'fixed' | 'rdw' | 'bdw';
  /** Of a fixed record. */
  readonly length: number;
}

const CONTROL = /^CTR[DER]/;
/** A first record's key: no loop, and an envelope segment or ST. */
const FIRST_KEY = /^ {6}\d{4}(ISA|GS |ST ) \d{4}/;
const CONTROL_BYTES = 350;

/** Undefined if these bytes do not start a flat file. */
export function detectFraming(head: Buffer): Framing | undefined {
  for (const ebcdic of [false, true]) {
    const text = (ebcdic ? fromEbcdic(head.subarray(0, FRAMING_BYTES)) : head).toString('latin1', 0, FRAMING_BYTES);
    const startsAt = (offset: number): boolean => {
      const rest = text.slice(offset, offset + 1024).replace(/^(?:[ \t]*[\r\n])+/, '');
      return CONTROL.test(rest) || FIRST_KEY.test(rest);
    };
    const wordAt = (offset: number): boolean => head[offset + 2] === 0 && head[offset + 3] === 0;
    if (startsAt(0)) {
      const length = /[\r\n]/.test(text) && !isFixed(text) ? 0 : fixedLength(text);
      return { ebcdic, form: length > 0 ? 'fixed' : 'lines', length };
    }
    if (wordAt(0) && startsAt(4)) return { ebcdic, form: 'rdw', length: 0 };
    if (wordAt(0) && wordAt(4) && startsAt(8)) return { ebcdic, form: 'bdw', length: 0 };
  }
  return undefined;
}

/** A fixed file may have gained a line break at its very end. */
function isFixed(text: string): boolean {
  const length = fixedLength(text);
  return length > 0 && text.search(/[\r\n]/) >= length * 2;
}

/** Where the second record starts: at the first thing after the CTR's padding, or at the blank loop id before it. */
function fixedLength(text: string): number {
  const gap = text.slice(CONTROL_BYTES).search(/[^ ]/);
  if (gap < 0 || !CONTROL.test(text)) return 0;
  const next = CONTROL_BYTES + gap;
  const length = FIRST_KEY.test(text.slice(next - 6, next + 12)) ? next - 6 : next;
  return length >= CONTROL_BYTES && length <= MAX_RECORD_BYTES ? length : 0;
}

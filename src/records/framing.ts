// Tells from a flat file's first bytes how its records are framed and encoded.
import { fromEbcdic } from './code-page.js';
import { MAX_RECORD_BYTES } from './layout.js';
import type { Framing } from './record-reader.js';
import { RecordReader } from './record-reader.js';

/** Enough to see the longest first record and the start of the second. */
export const FRAMING_BYTES = MAX_RECORD_BYTES + 1024;

const CONTROL = /^CTR[DER]/;
/** The key of one of a file's first two records: no loop, and an envelope segment, an internal record, ST or BHT. */
const X12_KEY = / {6}\d{4}(?:ISA|GS |ST |BHT|DTP|REF) \d{4}/;
const FIRST_X12_KEY = /^ {6}\d{4}(?:(?:ISA|GS |ST ) \d{4}|DTP \d{4}\+RC|REF \d{4}\+PR)/;
/** The key of an NCPDP batch's header or of a transmission's (CR 6731). */
const NCPDP_KEY = /[ -~]{24}(?:00 {2}|G100)[A-Z]\d{7}[ -~]{10}ND0/;
const FIRST_NCPDP_KEY = /^[ -~]{24}00 {2}[A-Z]\d{7} {10}ND0/;
/** What may start an 837 that has no envelope: a blank ISA or GS, an internal record, or ST. */
const BARE_837 = /^ {6}\d{4}(?:(?:ISA|GS ) \d{4}[^A-Za-z1-9]*$|ST {2}\d{4}837|DTP \d{4}\+RC|REF \d{4}\+PR)/;
const CONTROL_BYTES = 350;
const X12_KEY_BYTES = 18;

/** Undefined if these bytes do not start a flat file. */
export function detectFraming(head: Buffer): Framing | undefined {
  const framing = detectForm(head);
  return framing && startsCrossover(head, framing) ? { ...framing, crossover: true } : framing;
}

function detectForm(head: Buffer): Framing | undefined {
  for (const ebcdic of [false, true]) {
    const text = (ebcdic ? fromEbcdic(head.subarray(0, FRAMING_BYTES)) : head).toString('latin1', 0, FRAMING_BYTES);
    const startsAt = (offset: number): boolean => {
      const rest = text.slice(offset, offset + 1024).replace(/^(?:[ \t]*[\r\n])+/, '');
      return CONTROL.test(rest) || FIRST_X12_KEY.test(rest) || FIRST_NCPDP_KEY.test(rest);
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
  if (FIRST_NCPDP_KEY.test(text)) return secondKey(text, NCPDP_KEY);
  if (!CONTROL.test(text)) return secondKey(text, X12_KEY);
  const gap = text.slice(CONTROL_BYTES).search(/[^ ]/);
  if (gap < 0) return 0;
  const next = CONTROL_BYTES + gap;
  const length = FIRST_X12_KEY.test(text.slice(next - 6, next + 15)) ? next - 6 : next;
  return length >= CONTROL_BYTES && length <= MAX_RECORD_BYTES ? length : 0;
}

function secondKey(text: string, key: RegExp): number {
  const at = text.slice(X12_KEY_BYTES).search(key);
  return at < 0 || at + X12_KEY_BYTES > MAX_RECORD_BYTES ? 0 : at + X12_KEY_BYTES;
}

/** Claims on their way out of a claims system: with no envelope if they are an 837, and O in CTR03 if there is a CTR. */
function startsCrossover(head: Buffer, framing: Framing): boolean {
  const records: string[] = [];
  const reader: RecordReader = new RecordReader(framing, {
    record(record, length): void {
      reader.stopped = records.push(record.toString('latin1', 0, length)) === 2;
    },
    abort: () => undefined,
    layoutOf: () => undefined,
  });
  reader.write(head);
  reader.end();
  const isClaims = (record = ''): boolean => BARE_837.test(record) || FIRST_NCPDP_KEY.test(record);
  return isClaims(records[0]) || (/^CTR[DR](?:837 {2}|NCPDP)O/.test(records[0] ?? '') && isClaims(records[1]));
}

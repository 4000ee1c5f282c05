// CMS's fixed-width releases: the HCPCS contractor file, and ICD-10's order and codes files.
import { UsageError } from '../../core/errors.js';
import { quote } from '../../core/text.js';
import { type Entry, parseDay, type Release } from './release.js';
import { spellCode } from './spelling.js';

/** The code, a sequence number, and the record's kind: 3 starts a procedure, 7 a modifier, and 4 and 8 go on. */
const HCPCS = /^([A-Z\d]{5}| {3}[A-Z\d]{2})\d{5}([3478])/;
/** An order number, the code, and 0 for a heading or 1 for a code that a claim may have. */
const ORDER = /^\d{5} ([A-Z\d ]{7}) ([01]) /;
const CODES = /^(?=[A-Z\d ]{7} \S)((?=[A-Z]*\d)[A-Z\d]{3,7}) +(.*)/;
const ADDED = 268;
const TERMINATED = 284;

function eachRecord(lines: readonly string[], form: RegExp, take: (match: string[], line: string) => void): void {
  lines.forEach((line, at) => {
    if (line.trim() === '') return;
    try {
      const match = form.exec(line);
      if (!match) throw new UsageError('this is not a record like those before it');
      take(match, line);
    } catch (error) {
      throw error instanceof UsageError ? new UsageError(`line ${at + 1}: ${error.message}`) : error;
    }
  });
}

function dateAt(line: string, offset: number): number | undefined {
  const text = line.slice(offset, offset + 8).trim();
  if (text === '') return undefined;
  const date = text.length === 8 ? parseDay(text) : -1;
  if (date < 0) throw new UsageError(`${quote(text)} at position ${offset + 1} is not a date`);
  return date;
}

function readHcpcs(lines: readonly string[]): Release[] {
  const sets: Record<string, Entry[]> = { hcpcs: [], 'hcpcs-modifier': [] };
  let open: { code: string; description: string; from?: number; to?: number } | undefined;
  eachRecord(lines, HCPCS, ([, field, kind], line) => {
    const code = field.trim();
    const description = line.slice(11, 91).trim();
    if (kind === '4' || kind === '8') {
      if (open?.code !== code) throw new UsageError(`the first record of ${code} is missing`);
      open.description += ` ${description}`;
      return;
    }
    if (line.length < ADDED + 8) throw new UsageError('the record is cut short before its dates');
    open = { code, description, from: dateAt(line, ADDED), to: dateAt(line, TERMINATED) };
    // A stray CPT code must not make a set that passes for the whole of CPT.
    if (/^[A-Z]/.test(code)) sets[kind === '3' ? 'hcpcs' : 'hcpcs-modifier'].push(open);
  });
  return Object.entries(sets).flatMap(([set, entries]) => (entries.length > 0 ? [{ set, entries }] : []));
}

function readIcd10(lines: readonly string[], ordered: boolean): Release[] {
  const entries: Entry[] = [];
  if (ordered)
    eachRecord(lines, ORDER, ([, code, billable], line) => {
      if (billable === '1') entries.push({ code: code.trim(), description: (line.slice(77) || line.slice(16)).trim() });
    });
  else eachRecord(lines, CODES, ([, code, description]) => entries.push({ code, description: description.trim() }));
  // Both have the same layout, but no diagnosis starts with a digit.
  const set = entries.some(({ code }) => /^\d/.test(code)) ? 'icd-10-pcs' : 'icd-10-cm';
  const stray = entries.find(({ code }) => spellCode(set, code) !== code);
  if (stray) throw new UsageError(`${quote(stray.code)} is not a code of ${set}`);
  return [{ set, entries }];
}

/** Undefined for a text that is none of CMS's releases. */
export function readCmsRelease(text: string): Release[] | undefined {
  const lines = text.split('\n');
  const first = lines.find((line) => line.trim() !== '') ?? '';
  if (HCPCS.test(first) && first.length > ADDED) return readHcpcs(lines);
  if (ORDER.test(first)) return readIcd10(lines, true);
  // A table's title, such as "FY2026  codes", can look like one record.
  const sample = lines.filter((line) => line.trim() !== '').slice(0, 2);
  return first && sample.every((line) => CODES.test(line)) ? readIcd10(lines, false) : undefined;
}

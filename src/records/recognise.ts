// Tells from a file's first records which map it follows, and how its records are framed.
import { fromEbcdic } from './code-page.js';
import { faultOf } from './field-checks.js';
import { type FileMap, typeOf } from './file-map.js';
import { fileMap, fileMaps } from './file-maps.js';
import { FileRecord } from './file-record.js';
import { splitRecords } from './file-splitter.js';
import type { Framing } from './record-reader.js';

export interface Recognised {
  /** The map's name. */
  readonly layout: string;
  /** Other maps that fit just as well. DER-I and DER-P are the same to the byte, so either is taken for DER-I. */
  readonly alike: readonly string[];
  readonly map: FileMap;
  /** A fixed length of 0 says that each record has the length of its own type. */
  readonly framing: Framing;
}

const SAMPLE_RECORDS = 8;
/** What a record must show, on average, in bytes that are as its map says. */
const LEAST_EVIDENCE = 3;
/** Any text passes for a record that has no marks, so each of its faults weighs more. */
const UNMARKED_FAULT = 8;

/** With a `name`, only the framing is in question. */
export function recognise(head: Buffer, whole: boolean, folder?: string, name?: string): Recognised | undefined {
  const maps = name === undefined ? fileMaps(folder) : [fileMap(name, folder)];
  const trials = maps.flatMap((map) =>
    framingsOf(head, map).map((framing) => ({ map, framing, score: scoreOf(sample(head, whole, map, framing)) })),
  );
  const { map, framing, score } = trials.reduce((best, trial) => (trial.score > best.score ? trial : best));
  if (name === undefined && score < LEAST_EVIDENCE) return undefined;
  const alike = trials.filter((it) => it.score === score && it.map !== map).map((it) => it.map.name);
  return { layout: map.name, alike: [...new Set(alike)], map, framing };
}

function framingsOf(head: Buffer, map: FileMap): Framing[] {
  const count = (bytes: Buffer): number => bytes.toString('latin1').replace(/[^ 0-9A-Z]+/g, '').length;
  const start = head.subarray(0, 1024);
  const ebcdic = count(fromEbcdic(start)) > count(start);
  const isWord = (at: number): boolean => head.length > at + 4 && head[at] < 0x80 && head.readUInt16BE(at + 2) === 0;
  const framing = (form: Framing['form'], length = 0): Framing => ({ ebcdic, form, length });
  const text = (ebcdic ? fromEbcdic(head) : head).toString('latin1').replace(/^[\r\n]+/, '');
  const lineEnd = text.search(/[\r\n]/);
  // A file without line ends may have gained one at its very start or end.
  const hasLines = lineEnd >= 0 && (lineEnd <= map.length || /[^\s\0\x1A]/.test(text.slice(lineEnd)));
  return [
    ...(isWord(0) && isWord(4) ? [framing('bdw')] : []),
    ...(isWord(0) ? [framing('rdw')] : []),
    ...(hasLines ? [framing('lines')] : [framing('fixed', map.length), framing('fixed')]),
  ];
}

function sample(head: Buffer, whole: boolean, map: FileMap, framing: Framing): FileRecord[] {
  const records: FileRecord[] = [];
  const splitter = splitRecords(map, framing, {
    record: (raw, line) => records.push(new FileRecord(map, typeOf(map, raw), raw, line)),
    abort: () => undefined,
  });
  for (let at = 0; at < head.length && records.length < SAMPLE_RECORDS; at += 1024) {
    splitter.write(head.subarray(at, at + 1024));
  }
  if (whole && records.length < SAMPLE_RECORDS) splitter.end();
  return records.slice(0, SAMPLE_RECORDS);
}

function scoreOf(records: readonly FileRecord[]): number {
  return records.reduce((sum, record) => sum + evidenceIn(record), 0) / Math.max(records.length, 1);
}

/** The bytes that are as a rule says. A record with more faults than that shows only the marks that start it. */
function evidenceIn(record: FileRecord): number {
  const { layout, map, raw } = record;
  if (!layout) return 0;
  let leading = 0;
  let evidence = raw.length > map.length ? -LEAST_EVIDENCE : 0;
  for (const field of layout.fields) {
    const { is, codes, date, pattern } = field.rules;
    const { length } = record.text(field.id);
    if (is && field.offset === 0) leading = length;
    if (faultOf(record, field)) evidence -= layout.marks.length > 0 ? LEAST_EVIDENCE : UNMARKED_FAULT;
    else if (is || codes || date || pattern) evidence += length;
    else if (field.picture) evidence += Math.min(length, LEAST_EVIDENCE);
  }
  return Math.max(evidence, leading);
}

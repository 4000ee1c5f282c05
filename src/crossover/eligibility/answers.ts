// The records of an eligibility file's two answers, each with its line end.
import type { Finding } from '../../core/findings.js';
import type { Report } from '../../core/report.js';
import { foldToAscii } from '../../core/text.js';
import { buildRecord, recordType } from '../../records/build-record.js';
import { fieldOf } from '../../records/record.js';
import type { FileRecord } from '../../translate/record-file.js';
import type { Effect } from './rules.js';

const ACK = 'ELIGIBILITY-ACK';
const RESULTS = 'ELIGIBILITY-RESULTS';
const VERDICTS = { accepted: 'A', partial: 'P', rejected: 'R' };
const ECHOED = ['ACTION', 'MEDICARE-ID', 'SUPPLEMENTAL-ID', 'FROM'];

export type Counts = Record<Effect['result'], number>;

export const noCounts = (): Counts => ({ added: 0, changed: 0, deleted: 0, unchanged: 0, rejected: 0 });

/** What tells the insurer which file is answered. Dates are CCYYMMDD. */
export interface Heading {
  readonly cobaId: string;
  readonly created: string;
  readonly received: string;
  readonly fileId: number;
}

export function acknowledgment(
  heading: Heading,
  verdict: Report['status'],
  counts: Counts,
  faults: readonly Finding[],
): string {
  const totals = Object.entries(counts).map(([result, count]) => [result.toUpperCase(), String(count)]);
  const RECORDS = totalOf(counts);
  const values = { ...headingFields(heading), VERDICT: VERDICTS[verdict], RECORDS, ...Object.fromEntries(totals) };
  return line(ACK, 'ACK', values) + faults.map((fault) => findingLine(ACK, 'ERR', fault)).join('');
}

export const resultsHeader = (heading: Heading): string => line(RESULTS, 'RS0', headingFields(heading));

export function resultOf(record: FileRecord, result: Effect['result']): string {
  const values: Record<string, string> = { LINE: String(record.line), RESULT: result.toUpperCase() };
  if (record.type === 'E01') for (const id of ECHOED) values[id] = cut(RESULTS, 'RS1', id, record.text(id));
  return line(RESULTS, 'RS1', values) + record.findings.map((it) => findingLine(RESULTS, 'RS2', it)).join('');
}

export function resultsTrailer(counts: Counts): string {
  return line(RESULTS, 'RS9', { COUNT: totalOf(counts), REJECTED: String(counts.rejected) });
}

const totalOf = (counts: Counts): string => String(Object.values(counts).reduce((sum, count) => sum + count));

const headingFields = ({ cobaId, created, received, fileId }: Heading): Record<string, string> => ({
  'COBA-ID': cut(ACK, 'ACK', 'COBA-ID', cobaId),
  CREATED: cut(ACK, 'ACK', 'CREATED', created),
  RECEIVED: received,
  FILE: String(fileId),
});

function findingLine(layout: string, type: string, { line: place = 0, severity, edit, message }: Finding): string {
  const MESSAGE = cut(layout, type, 'MESSAGE', message);
  return line(layout, type, { LINE: String(place), SEVERITY: severity[0].toUpperCase(), EDIT: edit, MESSAGE });
}

/** A bad record's text may grow when it is spelled in ASCII, and must still be answered. */
const cut = (layout: string, type: string, id: string, text: string): string =>
  foldToAscii(text).slice(0, fieldOf(recordType(layout, type), id).length);

const line = (layout: string, type: string, values: Readonly<Record<string, string>>): string =>
  `${buildRecord(layout, type, values)}\n`;

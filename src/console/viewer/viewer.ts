// A window of a file's segments, each with its findings and the flat record that it became.
import type { Finding } from '../../core/findings.js';
import type { FileRow } from '../../ledger/schema.js';
import { findingsOf } from '../../operator/files.js';
import { originalPath } from '../../site/archive.js';
import type { Site } from '../../site/site.js';
import type { PlacedFinding, SegmentRow, SegmentWindow, WindowQuery } from '../api-types.js';
import { FileIndex } from './file-index.js';
import { FlatRecords } from './flat-records.js';
import type { Row } from './reader.js';

export const WINDOW_ROWS = 60;
const FILES_KEPT = 4;
const ENVELOPES = ['ISA', 'GS', 'GE', 'IEA'];

type Opened = readonly [index: FileIndex, records: FlatRecords | undefined];

export function placeFinding(finding: Finding, { role }: Pick<FileRow, 'role'>): PlacedFinding {
  const { set, position, line, segment = '' } = finding;
  if (role === 'partner' && set && position) return { ...finding, place: { set, position } };
  if (role === 'partner' && line && ENVELOPES.includes(segment))
    return { ...finding, place: { line, segment, after: set ?? 0 } };
  return { ...finding, place: line ? { line } : null };
}

/** Keeps the indexes of the files that were last looked at. */
export class Viewer {
  private readonly opened = new Map<string, Promise<Opened>>();

  async window(site: Site, file: FileRow, query: WindowQuery): Promise<SegmentWindow> {
    const key = `${file.token} ${file.runs}`;
    const opening = this.opened.get(key) ?? openFile(site, file);
    this.opened.delete(key);
    this.opened.set(key, opening);
    for (const old of [...this.opened.keys()].slice(0, -FILES_KEPT)) this.opened.delete(old);
    try {
      return await readWindow(site, file, await opening, query);
    } catch (error) {
      this.opened.delete(key);
      throw error;
    }
  }
}

async function openFile(site: Site, { id, token, role, runs }: FileRow): Promise<Opened> {
  const index = await FileIndex.open(originalPath(site.config.archive, token), site.config.layouts);
  const hasRecords = index.format === 'x12' && role === 'partner' && runs > 0;
  return [index, hasRecords ? await FlatRecords.open(site, id) : undefined];
}

async function readWindow(
  site: Site,
  file: FileRow,
  [index, flat]: Opened,
  query: WindowQuery,
): Promise<SegmentWindow> {
  const { from, limit = WINDOW_ROWS } = query;
  const focus = await findRow(index, query);
  const first = from ?? Math.max(1, (focus ?? 1) - Math.floor(limit / 4));
  // One more at each end, to tell whether a line starts here and whether the file goes on.
  const read = await index.rows(Math.max(1, first - 1), limit + (first > 1 ? 2 : 1));
  const rows = read.filter((row) => row.index >= first && row.index < first + limit);
  const records = await flat?.recordsOf(rows);
  const stored = file.runs > 0 ? await findingsOf(site.ledger, file.id) : [];
  const findings = stored.map((finding) => placeFinding(finding, file));
  const lineBefore = (row: Row): number => read[row.index - read[0].index - 1]?.line ?? 0;
  return {
    format: index.format,
    rows: rows.map((row, at) =>
      viewRow(
        row,
        records?.[at],
        findings.filter(({ place }) => place && isAt(place, row, lineBefore(row))),
      ),
    ),
    focus: focus ?? null,
    previous: first > 1 ? Math.max(1, first - limit) : null,
    next: read.some((row) => row.index === first + limit) ? first + limit : null,
  };
}

function findRow(index: FileIndex, query: WindowQuery): Promise<number | undefined> | undefined {
  const { set, position = 1, line, segment, after = 0 } = query;
  if (set !== undefined)
    return index.find((it) => it.sets > set || (it.sets === set && (it.position === 0 || it.position >= position)));
  return line === undefined ? undefined : index.find((it) => it.line >= line && it.sets >= after, segment);
}

function isAt({ set, position, line = 0, segment, after }: WindowQuery, row: Row, lineBefore: number): boolean {
  if (set !== undefined) return row.sets === set && row.position === position;
  if (segment !== undefined) return row.id === segment && row.line === line && row.sets === after;
  return lineBefore < line && line <= row.line;
}

function viewRow(row: Row, record: string | undefined, findings: readonly Finding[]): SegmentRow {
  const { index, line, sets, position, id, name, loops, opensLoop, text } = row;
  const elements = row.elements.map((it) => ({
    ...it,
    marked: findings.some(({ element }) => element === it.id || (it.value !== '' && it.id.startsWith(`${element}-`))),
  }));
  return {
    ...{ index, line, set: position ? sets : null, position: position || null, id, name, loops, opensLoop, text },
    elements: elements.filter(({ value, marked }) => marked || value !== ''),
    record: record ?? null,
    findings,
  };
}

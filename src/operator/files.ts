// Lists of files, and one file's whole story.
import type { Config } from '../config/config.js';
import { UsageError } from '../core/errors.js';
import type { Finding } from '../core/findings.js';
import type { FileRow, Ledger, Verdict } from '../ledger/schema.js';
import { originalPath } from '../site/archive.js';
import { localDate, type Site } from '../site/site.js';
import { explainHolds } from './holds.js';
import {
  type BlockView,
  type DeliveryView,
  type EventView,
  eventsOf,
  type FileView,
  viewBlock,
  viewDelivery,
  viewFile,
} from './views.js';

const QUARTER_HOUR_MS = 900_000;
const DAY_MS = 86_400_000;

export interface FileFilter {
  readonly mailbox?: string;
  readonly state?: FileRow['state'];
  readonly verdict?: Verdict;
  readonly kind?: string;
  /** ISA13, or a batch number. */
  readonly interchange?: string;
  /** The first and last day, as CCYY-MM-DD in the configured zone. */
  readonly since?: string;
  readonly until?: string;
  /** Only ids below this one: the next page. */
  readonly before?: number;
  readonly limit: number;
}

export interface FileList {
  /** Newest first. */
  readonly files: readonly FileView[];
  readonly more: boolean;
}

interface Envelope {
  readonly ordinal: number;
  readonly controlNumber: string;
  readonly line: number;
  readonly accepted: boolean;
}

export interface FileStory {
  readonly file: FileView;
  /** For a held file: its cause, and what to do. */
  readonly why: string | null;
  /** The path of the archived original. */
  readonly original: string;
  readonly events: readonly EventView[];
  readonly interchanges: readonly (Envelope & { sender: string; receiver: string; usage: string })[];
  readonly sets: readonly (Envelope & { interchange: number; kind: string; groupNumber: string })[];
  readonly blocks: readonly BlockView[];
  /** The first 1,000. */
  readonly findings: readonly Finding[];
  /** Paths are within the archive. */
  readonly outputs: readonly { id: number; kind: string; path: string; bytes: number }[];
  readonly deliveries: readonly DeliveryView[];
  /** The partner's 999 or TA1 on each envelope that was sent for this file. */
  readonly answers: readonly { envelope: number; mailbox: string; answer: string; fileId: number }[];
}

/** When a date, or the one some days later, begins in the configured zone. Every zone is whole quarter hours from UTC. */
export function startOfDay(config: Config, date: string, daysLater = 0): string {
  const midnight = Date.parse(`${date}T00:00:00Z`) + daysLater * DAY_MS;
  const wanted = new Date(midnight).toISOString().slice(0, 10);
  let time = midnight - DAY_MS;
  while (localDate(config, new Date(time)) < wanted) time += QUARTER_HOUR_MS;
  return new Date(time).toISOString();
}

export async function listFiles({ config, ledger }: Site, filter: FileFilter): Promise<FileList> {
  const { kind, interchange, since, until, before, limit } = filter;
  let query = ledger.selectFrom('files').selectAll();
  for (const column of ['mailbox', 'state', 'verdict'] as const) {
    const value = filter[column];
    if (value !== undefined) query = query.where(column, '=', value);
  }
  if (kind !== undefined) {
    const patterns = [kind, `${kind},%`, `%,${kind}`, `%,${kind},%`, `${kind} %`, `% ${kind}`];
    query = query.where((it) =>
      it.or(patterns.map((pattern) => it(it.fn('lower', ['kind']), 'like', pattern.toLowerCase()))),
    );
  }
  if (interchange !== undefined) {
    const spellings = [interchange, interchange.padStart(7, '0'), interchange.padStart(9, '0')];
    const holders = ledger.selectFrom('interchanges').select('file_id').where('control_number', 'in', spellings);
    query = query.where('id', 'in', holders);
  }
  if (since !== undefined) query = query.where('received_at', '>=', startOfDay(config, since));
  if (until !== undefined) query = query.where('received_at', '<', startOfDay(config, until, 1));
  if (before !== undefined) query = query.where('id', '<', before);
  const rows = await query
    .orderBy('id', 'desc')
    .limit(limit + 1)
    .execute();
  return { files: rows.slice(0, limit).map(viewFile), more: rows.length > limit };
}

export async function findFile(ledger: Ledger, id: number): Promise<FileRow> {
  const file = await ledger.selectFrom('files').selectAll().where('id', '=', id).executeTakeFirst();
  if (!file) throw new UsageError(`there is no file ${id} in the ledger`);
  return file;
}

export async function findingsOf(ledger: Ledger, fileId: number): Promise<Finding[]> {
  const rows = await ledger
    .selectFrom('findings')
    .select('detail')
    .where('file_id', '=', fileId)
    .orderBy('ordinal')
    .execute();
  return rows.map(({ detail }) => JSON.parse(detail) as Finding);
}

export async function blocksOf({ config, ledger }: Site, fileId: number): Promise<BlockView[]> {
  const rows = await ledger.selectFrom('blocks').selectAll().where('file_id', '=', fileId).orderBy('ordinal').execute();
  return rows.map((row) => viewBlock(config, row));
}

export async function fileStory(site: Site, id: number, mostSets?: number): Promise<FileStory> {
  const { config, ledger } = site;
  const file = await findFile(ledger, id);
  // Rows of a translation that is not committed count for nothing.
  const committed = <Row>(rows: Row[]): Row[] => (file.runs > 0 ? rows : []);
  const judged = <Row extends { accepted: number }>(rows: Row[]): (Omit<Row, 'accepted'> & { accepted: boolean })[] =>
    committed(rows).map((row) => ({ ...row, accepted: row.accepted === 1 }));
  const interchanges = await ledger
    .selectFrom('interchanges')
    .select(['ordinal', 'sender', 'receiver', 'control_number as controlNumber', 'usage', 'line', 'accepted'])
    .where('file_id', '=', id)
    .orderBy('ordinal')
    .execute();
  const sets = await ledger
    .selectFrom('sets')
    .select(['ordinal', 'interchange', 'kind', 'group_number as groupNumber', 'control_number as controlNumber'])
    .select(['line', 'accepted'])
    .where('file_id', '=', id)
    .$if(mostSets !== undefined, (query) => query.limit(mostSets as number))
    .orderBy('ordinal')
    .execute();
  const outputs = await ledger
    .selectFrom('outputs')
    .select(['id', 'kind', 'path', 'bytes'])
    .where('file_id', '=', id)
    .orderBy('id')
    .execute();
  const deliveries = await ledger
    .selectFrom('deliveries')
    .selectAll()
    .where('file_id', '=', id)
    .orderBy('id')
    .execute();
  const answers = await ledger
    .selectFrom('envelopes')
    .select(['number as envelope', 'mailbox', 'answer', 'answer_file_id as fileId'])
    .where('file_id', '=', id)
    .where('answer', 'is not', null)
    .$narrowType<{ answer: string; fileId: number }>()
    .orderBy('number')
    .execute();
  return {
    file: viewFile(file),
    why: (await explainHolds(ledger, [file])).get(id) ?? null,
    original: originalPath(config.archive, file.token),
    events: await eventsOf(ledger, id),
    interchanges: judged(interchanges),
    sets: judged(sets),
    blocks: await blocksOf(site, id),
    findings: committed(await findingsOf(ledger, id)),
    outputs,
    deliveries: deliveries.map(viewDelivery),
    answers,
  };
}

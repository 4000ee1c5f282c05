import type { FileList } from '../../../operator/files.js';
import type { FileView } from '../../../operator/views.js';
import { type Child, h } from '../dom.js';
import { charges, count, time } from '../format.js';
import { get, type Query } from '../http.js';
import { badge, buttonLink, filters, heading, here, link, row, table } from '../parts.js';

export function fileBadge({ waiting, hold, state, verdict }: FileView): HTMLElement {
  if (waiting) return badge('waiting');
  return hold ? badge(`held: ${hold}`, 'bad') : badge(state === 'done' ? (verdict ?? state) : state);
}

export const fileTable = (files: readonly FileView[], ifNone: string): HTMLElement =>
  table(files, ifNone, [
    ['Id', (it) => it.id],
    ['Name', (it) => link(`/files/${it.id}`, it.name), 'prose'],
    ['Outcome', fileBadge],
    ['From', (it) => it.mailbox],
    ['Kind', (it) => it.kind],
    ['Received', (it) => time(it.receivedAt)],
    ['Units', (it) => count(it.received.units), 'number'],
    ['Rejected', (it) => count(it.rejected.units), 'number'],
    ['Amount', (it) => charges(it.received.amount), 'number'],
  ]);

export async function filesPage(query: Query): Promise<Child> {
  const { files, more } = await get<FileList>('/files', query);
  const filtered = Object.values(query).some(Boolean);
  return [
    heading('Files', 'Everything that came in, newest first'),
    filters(query, [
      ['mailbox', 'From', 'text'],
      ['kind', 'Kind', 'text'],
      ['state', 'State', ['', 'received', 'done', 'held', 'dismissed']],
      ['verdict', 'Verdict', ['', 'accepted', ['partial', 'Partly accepted'], 'rejected']],
      ['since', 'Since', 'date'],
      ['until', 'Until', 'date'],
    ]),
    h('div', 'card', fileTable(files, filtered ? 'No file matches these filters.' : 'No file has come in yet.')),
    row(
      query.before && buttonLink(here(query, { before: null }), 'Newest'),
      more && buttonLink(here(query, { before: files.at(-1)?.id }), 'Older'),
    ),
  ];
}

// A window on a file: its segments by loop, each beside the flat record that it became.
import type { SegmentRow, SegmentWindow } from '../../api-types.js';
import { type Child, h } from '../dom.js';
import { marked } from '../findings.js';
import { count } from '../format.js';
import { address, get, type Query } from '../http.js';
import { buttonLink, code, empty, heading, link, muted, notice, row } from '../parts.js';

/** The segment with its first faulty element marked. The character after an X12 id is the element separator. */
function wire({ id, text, elements }: SegmentRow, x12: boolean): Child {
  const faulty = elements.find((it) => it.marked && it.value);
  if (!x12 || !faulty) return text;
  const ordinal = Number.parseInt(faulty.id.slice(id.length), 10);
  let from = text.split(text[id.length], ordinal).join(' ').length + 1;
  // Earlier components may have the same value.
  for (const it of elements.slice(0, elements.indexOf(faulty)))
    if (it.id.startsWith(`${faulty.id.split('-')[0]}-`)) from = text.indexOf(it.value, from) + it.value.length;
  const start = text.indexOf(faulty.value, from);
  return start < 0 ? text : marked({ text, start, length: faulty.value.length });
}

function fields({ elements }: SegmentRow): HTMLElement {
  return h(
    'table',
    { class: 'fields', 'aria-label': 'Elements' },
    h(
      'tbody',
      {},
      elements.map((it) =>
        h(
          'tr',
          {},
          h('td', {}, muted(code(it.id))),
          h('td', {}, it.name),
          h('td', {}, code(it.marked ? h('mark', {}, it.value || 'missing') : it.value)),
        ),
      ),
    ),
  );
}

function segment(it: SegmentRow, x12: boolean, sought: boolean): HTMLElement {
  const source = h(
    'div',
    'segment',
    h('span', { class: 'line', title: `Line ${it.line}` }, it.index),
    h(
      'details',
      { open: sought || it.findings.length > 0 },
      h('summary', {}, h('code', 'wire', wire(it, x12)), h('small', { title: it.name }, it.name)),
      it.findings.map((finding) =>
        notice(finding.severity === 'error' ? 'bad' : 'warn', finding.message, ' ', code(finding.edit)),
      ),
      fields(it),
      it.record && h('pre', { tabindex: 0, 'aria-label': 'The whole flat record' }, it.record.trimEnd()),
    ),
  );
  const record = it.record === null ? h('small', 'muted', 'No record') : h('code', 'record', it.record.trimEnd());
  const classes = [x12 ? 'pair' : 'pair single', it.findings.length > 0 ? 'faulty' : sought && 'sought'];
  return h(
    'div',
    { class: classes.filter(Boolean).join(' '), 'data-focus': sought },
    source,
    x12 && h('div', 'flat', record),
  );
}

function loopLine({ loops }: SegmentRow): Child {
  const last = loops.at(-1);
  const outer = loops.slice(0, -1).map((loop) => `${loop.id} › `);
  return h('h2', 'loop', last ? [muted(outer), `${last.id} ${last.name}`] : 'Envelope');
}

export async function viewerPage(query: Query, id: string): Promise<Child> {
  const { format, rows, focus, previous, next } = await get<SegmentWindow>(`/files/${id}/segments`, query);
  const x12 = format === 'x12';
  const unit = x12 ? 'Segments' : 'Records';
  const turn = (from: number | null, text: string): Child =>
    from !== null && buttonLink(address(location.pathname, { from }), text);
  const pager = (): Child => [turn(previous, 'Earlier'), turn(next, 'Later')];
  const path = (it?: SegmentRow): string => it?.loops.map((loop) => loop.id).join() ?? '';
  const range =
    rows.length > 0 &&
    ` · ${unit} ${count(rows[0].index)} to ${count(rows[rows.length - 1].index)}. Choose one to see its fields.`;
  return [
    heading(`Viewer: file ${id}`, [link(`/files/${id}`, 'Back to the file'), range], pager()),
    h(
      'div',
      'card viewer',
      x12 &&
        h(
          'div',
          'pair captions',
          h('div', {}, 'X12, as it was sent'),
          h('div', 'flat', 'The flat record that it became'),
        ),
      rows.map((it, at) => [
        (it.opensLoop || path(it) !== path(rows[at - 1])) && loopLine(it),
        segment(it, x12, it.index === focus && !query.from),
      ]),
      rows.length === 0 &&
        empty(
          format === 'unknown'
            ? 'This is not X12, NCPDP or a flat file. Download it from its page.'
            : 'The file has nothing at this place.',
        ),
    ),
    row(pager()),
  ];
}

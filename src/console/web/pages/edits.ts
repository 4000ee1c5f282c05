import type { Api, EditView } from '../../api-types.js';
import { type Child, h } from '../dom.js';
import { count, plural } from '../format.js';
import { get, type Query } from '../http.js';
import { badge, code, filters, heading, muted, table } from '../parts.js';

const rule = ({ description, cms, codeSet, inactive }: EditView): Child => [
  description,
  cms && h('div', {}, muted('CMS ', code(cms))),
  inactive
    ? h('div', {}, muted(`Inactive: ${inactive}`))
    : codeSet && h('div', {}, muted(`Needs the code set ${codeSet}`)),
];

function state({ disabledFor, inactive, switchable, partOf }: EditView): Child {
  if (disabledFor.length > 0) return badge(`off for ${disabledFor.join(' and ')}`, 'warn');
  if (inactive) return badge('inactive');
  return switchable ? badge('on') : muted(partOf ? 'With another' : 'Always on');
}

/** A finding's id, such as X222.2300.CLM02.balance, also finds its family, which is listed as *.balance. */
const matches = ({ id, description, cms, statuses }: EditView, sought: string): boolean =>
  [id, description, cms, ...statuses].join(' ').toLowerCase().includes(sought) ||
  (id.startsWith('*.') && sought.endsWith(id.slice(1).toLowerCase()));

export async function editsPage(query: Query): Promise<Child> {
  const { edits } = await get<Api['GET /api/edits']['response']>('/edits');
  const sought = String(query.text ?? '')
    .trim()
    .toLowerCase();
  const shown = edits.filter(
    (it) =>
      (!query.level || it.level === query.level) &&
      (!query.kind || it.kinds.length === 0 || it.kinds.includes(String(query.kind))) &&
      matches(it, sought),
  );
  return [
    heading(
      'Edit catalogue',
      `${count(shown.length)} of ${plural(edits.length, 'edit')}. The ids are claimgate's own.`,
    ),
    filters(query, [
      ['text', 'Id, status or words', 'text'],
      [
        'level',
        'Level',
        ['', ...[...new Set(edits.map((it) => it.level))].map((level): [string, string] => [level, level])],
      ],
      ['kind', 'Kind', ['', ...new Set(edits.flatMap((it) => it.kinds))]],
    ]),
    h(
      'div',
      'card',
      table(shown, 'No edit matches these filters.', [
        ['Edit', (it) => code(it.id)],
        ['Rule', rule, 'prose'],
        ['Level', (it) => it.level],
        ['Statuses', (it) => it.statuses.map((status) => h('div', {}, code(status)))],
        ['State', state],
      ]),
    ),
  ];
}

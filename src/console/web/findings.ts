import type { Excerpt, Finding } from '../../core/findings.js';
import type { PlacedFinding } from '../api-types.js';
import { type Child, h } from './dom.js';
import { count } from './format.js';
import { address } from './http.js';
import { badge, card, code, empty, link, muted, row } from './parts.js';

export const marked = ({ text, start, length }: Excerpt): Child => [
  text.slice(0, start),
  h('mark', {}, text.slice(start, start + length) || ' '),
  text.slice(start + length),
];

function item(finding: Finding & Partial<PlacedFinding>, fileId?: number): HTMLElement {
  const { severity, edit, cmsEdit, message, line, loop, claim, excerpt, place } = finding;
  const where = [
    claim && `claim ${claim}`,
    loop && `loop ${loop}`,
    line && `line ${line}`,
    cmsEdit && `CMS ${cmsEdit}`,
  ];
  return h(
    'li',
    {},
    h('p', {}, badge(severity), ' ', message),
    excerpt && h('pre', 'wire', marked(excerpt)),
    row(
      place && link(address(`/files/${fileId}/view`, place), 'Show in the file'),
      muted(code(edit)),
      muted(where.filter(Boolean).join(' · ')),
    ),
  );
}

/** A finding with a place in a stored file links into the viewer. */
export function findingsCard(findings: readonly Finding[], total: number, fileId?: number): HTMLElement {
  return card(
    'Findings',
    findings.length
      ? h(
          'ul',
          'list',
          findings.map((it) => item(it, fileId)),
        )
      : empty('No findings.'),
    total > 0 && muted(total > findings.length && `The first ${count(findings.length)} of `, count(total)),
  );
}

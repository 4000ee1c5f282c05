import type { ClaimHit, SearchResponse } from '../../api-types.js';
import { type Child, find, h } from '../dom.js';
import { dollars, time } from '../format.js';
import { get, type Query } from '../http.js';
import { badge, card, empty, heading, link, muted, table } from '../parts.js';
import { fileTable } from './files.js';

const storyOf = ({ fileId, ordinal }: ClaimHit): string => `/files/${fileId}/claims/${ordinal}`;

/** The one page that answers a search, if there is one. A claim's story already tells of its payments and statuses. */
function onlyAnswer({ claims, moreClaims, files }: SearchResponse): string | undefined {
  if (claims.length === 0) return files.length === 1 ? `/files/${files[0].id}` : undefined;
  if (files.length || moreClaims) return undefined;
  const billed = (it: ClaimHit): boolean => /^(837|NCPDP)/.test(it.kind);
  const claim = claims.find(billed) ?? claims[0];
  const told = (it: ClaimHit): boolean =>
    billed(claim) && !billed(it) && !!it.controlNumber && it.controlNumber === claim.controlNumber;
  return claims.every((it) => it === claim || told(it)) ? storyOf(claim) : undefined;
}

export async function searchPage(query: Query): Promise<Child> {
  const q = String(query.q ?? '').trim();
  find<HTMLInputElement>('search input').value = q;
  const hint = 'Give the whole of a patient control number, a claim control number or an interchange number.';
  if (!q) return [heading('Search'), h('div', 'card', empty(hint))];
  const found = await get<SearchResponse>('/search', { q });
  const answer = onlyAnswer(found);
  if (answer) {
    location.replace(answer);
    return h('p', 'loading', 'Loading…');
  }
  const { claims, files } = found;
  return [
    heading('Search', `Matches for “${q}”`),
    claims.length + files.length === 0 && h('div', 'card', empty(`Nothing matches. ${hint}`)),
    claims.length > 0 &&
      card(
        'Claims',
        table(claims, '', [
          ['Patient control number', (it) => link(storyOf(it), it.account || '(none)')],
          ['Outcome', (it) => badge(it.accepted ? 'accepted' : 'rejected')],
          ['Claim control number', (it) => it.controlNumber],
          ['Kind', (it) => it.kind],
          ['From', (it) => it.mailbox],
          ['Received', (it) => time(it.receivedAt)],
          ['Charge', (it) => dollars(it.amount), 'number'],
        ]),
        found.moreClaims && muted('Only the newest are shown'),
      ),
    files.length > 0 && card('Files', fileTable(files, ''), found.moreFiles && muted('Only the newest are shown')),
  ];
}

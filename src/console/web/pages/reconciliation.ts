// A day's reconciliation: on a page of its own, and as the outcome of closing the day.
import type { ClosedDay, Reconciliation } from '../../../operator/reconciliation.js';
import type { Unaccounted } from '../../../operator/unaccounted.js';
import { type Child, h } from '../dom.js';
import { count, day, dollars, plural } from '../format.js';
import { get, type Query } from '../http.js';
import { badge, card, filters, heading, muted, notice, table } from '../parts.js';

const UNACCOUNTED: Record<Unaccounted['reason'], (count: number) => string> = {
  'no-receipt': (it) => `${plural(it, 'block')} sent, with no receipt`,
  'out-of-balance': (it) => `${plural(it, 'block')} out of balance`,
  held: (it) => `${plural(it, 'file')} held`,
  undelivered: (it) => `${plural(it, 'output')} undelivered or in doubt`,
  waiting: (it) => `${plural(it, 'file')} waiting`,
};

export async function reconciliationPage(query: Query): Promise<Child> {
  const { day: shown } = await get<{ day: Reconciliation }>('/reconciliation', query);
  return [
    heading('Reconciliation', day(shown.date, { dateStyle: 'full' })),
    filters({ date: shown.date }, [['date', 'Day', 'date']]),
    reconciliation(shown, shown.closedAt ? 'The day has been closed.' : 'The day has not been closed.'),
  ];
}

export const closedDay = (closed: ClosedDay): Child =>
  reconciliation(
    closed,
    closed.alreadyClosed ? 'Nothing has come since the last close, so nothing was sent.' : 'The day is closed.',
  );

function reconciliation(shown: Reconciliation, state: string): Child {
  const { received, accepted, rejected, sent, held, test, dismissed, balanced, unaccounted } = shown;
  const totals = Object.entries({
    Received: received,
    Accepted: accepted,
    Rejected: rejected,
    Sent: sent,
    Held: held,
    Test: test,
    Dismissed: dismissed,
  });
  for (const it of shown.destinations)
    totals.push(
      [`Sent to ${it.mailbox}`, it.sent],
      [`Receipted by ${it.mailbox}`, it.receipted],
      [`Open at ${it.mailbox}`, it.open],
      [`Out of balance at ${it.mailbox}`, it.outOfBalance],
      [`Dismissed at ${it.mailbox}`, it.dismissed],
    );
  for (const it of shown.forwarded) totals.push([`Forwarded to ${it.mailbox}`, it]);
  return h(
    'div',
    'stack',
    notice(
      shown.accountedFor ? 'good' : balanced ? 'warn' : 'bad',
      unaccounted.length > 0 && 'Not everything is accounted for yet. ',
      state,
      !balanced && ' It does not balance.',
      shown.accountedFor && ' Everything is accounted for.',
    ),
    unaccounted.length > 0 &&
      card(
        'Not yet accounted for',
        table(unaccounted, '', [
          ['What', (it) => UNACCOUNTED[it.reason](it.count)],
          ['From', (it) => it.from],
          ['Units', (it) => it.units > 0 && count(it.units), 'number'],
          ['Amount', (it) => it.units > 0 && dollars(it.amount), 'number'],
        ]),
      ),
    card(
      'Reconciliation',
      [
        table(totals, '', [
          ['Total', ([name]) => name],
          ['Units', ([, it]) => count(it.units), 'number'],
          ['Amount', ([, it]) => dollars(it.amount), 'number'],
        ]),
        table(shown.checks, '', [
          ['Check', (it) => it.equation, 'prose'],
          [
            'Result',
            ({ holds, difference }) =>
              holds
                ? badge('holds', 'good')
                : h('span', 'badge bad', `Off by ${plural(difference.units, 'unit')}, ${dollars(difference.amount)}`),
            'number',
          ],
        ]),
      ],
      muted(`${day(shown.date)}${shown.sequence ? `, close ${shown.sequence}` : ''} · ${plural(shown.files, 'file')}`),
    ),
  );
}

// What closing the day came to.
import type { ClosedDay } from '../../../operator/reconciliation.js';
import { type Child, h } from '../dom.js';
import { count, day, dollars, plural } from '../format.js';
import { badge, card, muted, notice, table } from '../parts.js';

export function closedDay(closed: ClosedDay): Child {
  const { received, accepted, rejected, sent, held, test, dismissed, balanced } = closed;
  const totals = Object.entries({
    Received: received,
    Accepted: accepted,
    Rejected: rejected,
    Sent: sent,
    Held: held,
    Test: test,
    Dismissed: dismissed,
  });
  for (const it of closed.destinations)
    totals.push(
      [`Sent to ${it.mailbox}`, it.sent],
      [`Receipted by ${it.mailbox}`, it.receipted],
      [`Open at ${it.mailbox}`, it.open],
      [`Out of balance at ${it.mailbox}`, it.outOfBalance],
      [`Dismissed at ${it.mailbox}`, it.dismissed],
    );
  for (const it of closed.forwarded) totals.push([`Forwarded to ${it.mailbox}`, it]);
  return h(
    'div',
    'stack',
    notice(
      balanced ? 'good' : 'bad',
      closed.alreadyClosed ? 'Nothing has come since the last close, so nothing was sent.' : 'The day is closed.',
      !balanced && ' It does not balance.',
    ),
    card(
      'Reconciliation',
      [
        table(totals, '', [
          ['Total', ([name]) => name],
          ['Units', ([, it]) => count(it.units), 'number'],
          ['Amount', ([, it]) => dollars(it.amount), 'number'],
        ]),
        table(closed.checks, '', [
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
      muted(`${day(closed.date)}, close ${closed.sequence} · ${plural(closed.files, 'file')}`),
    ),
  );
}

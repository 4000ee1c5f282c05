import type { BlockView, DeliveryView } from '../../../operator/views.js';
import type { TodayResponse } from '../../api-types.js';
import { closeDayButton, resubmitButton } from '../actions.js';
import { chart, legend } from '../chart.js';
import { type Child, h } from '../dom.js';
import { count, day, dollars, plural, time } from '../format.js';
import { get } from '../http.js';
import { badge, card, heading, link, muted, notice, type Tone, table, tile, totalTiles } from '../parts.js';

interface Issue {
  flag: Child;
  subject: Child;
  why: Child;
  action?: Child;
}

function issuesOf(status: TodayResponse): Issue[] {
  const block =
    (flag: string, tone: Tone, why: (it: BlockView) => string) =>
    (it: BlockView): Issue => ({
      flag: badge(flag, tone),
      subject: link(`/files/${it.fileId}`, `Block ${it.id}`),
      why: why(it),
      action: resubmitButton(it),
    });
  const delivery =
    (flag: string) =>
    (it: DeliveryView): Issue => ({
      flag: badge(flag, 'bad'),
      subject: it.fileId === null ? it.name : link(`/files/${it.fileId}`, it.name),
      why: `To ${it.mailbox}: ${it.error ?? 'ask whether it arrived'}`,
    });
  const counted = (counts: BlockView['received']): string =>
    `${counts?.units ?? 'none'} for ${dollars(counts?.amount ?? 'no amount')}`;
  return [
    ...status.notices.map((it) => ({
      flag: badge('notice', 'bad'),
      subject: `Since ${time(it.since)}`,
      why: it.message,
    })),
    ...status.outOfBalance.map(
      block('out-of-balance', 'bad', (it) => `Sent ${counted(it.sent)}; ${it.mailbox} counted ${counted(it.received)}`),
    ),
    ...status.held.map((it) => ({
      flag: badge(it.hold ?? 'held', 'bad'),
      subject: link(`/files/${it.id}`, `File ${it.id}`),
      why: it.why.charAt(0).toUpperCase() + it.why.slice(1),
    })),
    ...status.overdue.map(block('overdue-receipt', 'warn', (it) => `Sent to ${it.mailbox} on ${time(it.sentAt)}`)),
    ...status.failing.map(delivery('failing-delivery')),
    ...status.heldDeliveries.map(delivery('held-delivery')),
    ...status.inDoubt.map(delivery('in-doubt')),
    ...status.unread.map((it) => ({
      flag: badge('unread', 'bad'),
      subject: it.folder,
      why: `${it.names.join(', ')}${it.count > it.names.length ? ` and ${count(it.count - it.names.length)} more` : ''}: ${it.why}`,
    })),
  ];
}

export async function todayPage(): Promise<Child> {
  const status = await get<TodayResponse>('/today');
  const { date, files, received, accepted, rejected, receipted } = status.today;
  const { waiting } = status;
  const needs = issuesOf(status);
  return [
    heading('Today', day(date, { dateStyle: 'full' }), closeDayButton()),
    !status.running && notice('warn', 'The gateway is not running, so no file is being taken in or delivered.'),
    h(
      'dl',
      'tiles',
      tile('Files', files, link(`/files?since=${date}`, 'See the files')),
      totalTiles({ 'Claims received': received, Accepted: accepted, Rejected: rejected, Receipted: receipted }),
    ),
    card(
      'Needs a person',
      table(needs, 'Nothing needs a person.', [
        ['Problem', (it) => it.flag],
        ['Where', (it) => it.subject],
        ['Why', (it) => it.why, 'prose'],
        ['Action', (it) => it.action, 'number'],
      ]),
      needs.length > 0 && muted(plural(needs.length, 'item')),
    ),
    h(
      'div',
      'columns',
      card(`Claims in the last ${status.series.length} days`, chart(status.series), legend()),
      card(
        'Waiting',
        table(
          Object.entries({
            'Files in the inbound mailboxes': waiting.inbound,
            'Files to translate': waiting.files,
            'Outputs to deliver': waiting.deliveries,
            'Blocks without a receipt': waiting.receipts,
          }),
          '',
          [
            ['Queue', ([name]) => name],
            ['Count', ([, length]) => count(length), 'number'],
          ],
        ),
      ),
    ),
  ];
}

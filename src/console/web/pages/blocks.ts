// A block's CTR: what its sender stated, beside what its receiver counted.
import type { BlockView } from '../../../operator/views.js';
import { resubmitButton } from '../actions.js';
import { type Child, h } from '../dom.js';
import { charges, count, dollars, plural, time } from '../format.js';
import { badge, card, muted, table } from '../parts.js';

const TOTALS = [
  ['records', 'Records'],
  ['units', 'Units'],
  ['amount', 'Amount'],
  ['sets', 'Sets'],
] as const;

const shown = (value: string | number | null = null, spell = charges): string =>
  value === null ? '–' : typeof value === 'number' ? count(value) : spell(value);

export const blockBadge = ({ hold, overdue, state }: BlockView): HTMLElement =>
  hold ? badge(`held: ${hold}`, 'bad') : overdue ? badge('overdue-receipt', 'warn') : badge(state);

export function blockCard(block: BlockView): HTMLElement {
  const { sent, received } = block;
  const counted = (key: keyof typeof sent): Child =>
    received && received[key] !== sent[key]
      ? h('span', 'badge bad', `≠ ${shown(received[key], dollars)}`)
      : shown(received?.[key]);
  const story = [
    `${block.kind} for ${block.receiver}`,
    block.sentAt && `sent to ${block.mailbox} ${time(block.sentAt)}`,
    block.receiptedAt && `receipt ${time(block.receiptedAt)}`,
    block.resubmissions > 0 && `resubmitted ${plural(block.resubmissions, 'time')}`,
  ];
  return card(
    `Block ${block.id}`,
    [
      h('p', 'pad', muted(story.filter(Boolean).join(' · '))),
      table(TOTALS, '', [
        ['CTR total', ([, name]) => name],
        ['Sent', ([key]) => shown(sent[key]), 'number'],
        ['Received', ([key]) => counted(key), 'number'],
      ]),
    ],
    blockBadge(block),
    resubmitButton(block),
  );
}

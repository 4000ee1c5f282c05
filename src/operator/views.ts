// The ledger's rows as an operator sees them: plain data, fit for JSON.
import { spellTotal, TOTAL_FIELDS } from '../balance/ctr.js';
import type { Config } from '../config/config.js';
import { formatCents, parseCents } from '../core/money.js';
import type { Total } from '../core/report.js';
import { ERROR_REPORTS } from '../crossover/errors/report.js';
import type { BlockRow, BlockState, DeliveryRow, FileRow, Hold, Ledger, Verdict } from '../ledger/schema.js';
import { ctrOf } from '../site/blocks.js';

export interface FileView {
  readonly id: number;
  readonly mailbox: string;
  readonly role: FileRow['role'];
  readonly name: string;
  readonly bytes: number;
  readonly sha256: string;
  readonly receivedAt: string;
  readonly kind: string;
  readonly state: FileRow['state'];
  /** Whether it waits to be translated or replayed. */
  readonly waiting: boolean;
  readonly hold: Hold | null;
  readonly verdict: Verdict | null;
  readonly received: Total;
  readonly accepted: Total;
  readonly rejected: Total;
  readonly findingCount: number;
}

/** A total that a CTR does not state as a number is null. */
export interface BlockCounts {
  readonly records: number | null;
  readonly units: number | null;
  readonly amount: string | null;
  readonly sets: number | null;
}

export interface BlockView {
  /** CTR17 */
  readonly id: string;
  readonly fileId: number;
  readonly ordinal: number;
  readonly direction: BlockRow['direction'];
  readonly kind: string;
  readonly receiver: string;
  readonly state: BlockState;
  readonly hold: Hold | null;
  readonly overdue: boolean;
  readonly mailbox: string | null;
  readonly sentAt: string | null;
  readonly receiptedAt: string | null;
  readonly resubmissions: number;
  /** What its sender stated, and what its receiver last counted. */
  readonly sent: BlockCounts;
  readonly received: BlockCounts | null;
}

export interface DeliveryView {
  readonly id: number;
  readonly fileId: number | null;
  readonly mailbox: string;
  readonly name: string;
  readonly state: DeliveryRow['state'] | 'in-doubt';
  readonly failures: number;
  readonly error: string | null;
  readonly deliveredAt: string | null;
}

export interface EventView {
  readonly at: string;
  readonly actor: string;
  readonly action: string;
  readonly detail: string;
}

/** The states of a block that a claims system has yet to confirm. */
export const UNCONFIRMED: readonly BlockState[] = ['open', 'out-of-balance'];

/** A partner's files of these kinds hold no claims or inquiries, so their records are in no day's totals. */
export const NOT_CLAIMS: readonly string[] = ['ELIGIBILITY', '277CA', ...ERROR_REPORTS];

export function sumOf(totals: readonly Total[]): Total {
  return {
    units: totals.reduce((sum, { units }) => sum + units, 0),
    amount: formatCents(totals.reduce((sum, { amount }) => sum + parseCents(amount), 0n)),
  };
}

/** From sums that the ledger made, with the amount in whole cents. */
export function totalOf(units: string | number, cents: string): Total {
  return { units: Number(units), amount: formatCents(BigInt(cents)) };
}

export function less(whole: Total, part: Total): Total {
  return { units: whole.units - part.units, amount: formatCents(parseCents(whole.amount) - parseCents(part.amount)) };
}

export function viewFile(row: FileRow): FileView {
  const { id, mailbox, role, name, bytes, sha256, kind, state, hold, verdict } = row;
  const received = { units: row.received_units, amount: row.received_amount };
  const accepted = { units: row.accepted_units, amount: row.accepted_amount };
  return {
    ...{ id, mailbox, role, name, bytes, sha256, receivedAt: row.received_at, kind },
    ...{ state, waiting: row.pending === 1, hold, verdict },
    ...{ received, accepted, rejected: less(received, accepted), findingCount: row.finding_count },
  };
}

export function countsOf(text: string, side: 'sent' | 'received'): BlockCounts {
  const ctr = ctrOf(text);
  const [records, units, amount, sets] = TOTAL_FIELDS.map((field) => ctr.total(field, field[side]));
  const count = (value: number | bigint | undefined): number | null => (value === undefined ? null : Number(value));
  return {
    records: count(records),
    units: count(units),
    amount: amount === undefined ? null : spellTotal(amount),
    sets: count(sets),
  };
}

/** An open block that was sent by this time should have had its receipt. */
export function receiptCutoff(config: Config): string {
  return new Date(Date.now() - config.receiptDueMinutes * 60_000).toISOString();
}

export function viewBlock(config: Config, row: BlockRow): BlockView {
  const { ordinal, direction, kind, receiver, state, hold, mailbox, resubmissions } = row;
  return {
    ...{ id: row.tracking_id, fileId: row.file_id, ordinal, direction, kind, receiver, state, hold },
    overdue: state === 'open' && row.sent_at !== null && row.sent_at <= receiptCutoff(config),
    ...{ mailbox, sentAt: row.sent_at, receiptedAt: row.receipted_at, resubmissions },
    sent: countsOf(row.ctr, 'sent'),
    received: row.receipt === null ? null : countsOf(row.receipt, 'received'),
  };
}

export function viewDelivery(row: DeliveryRow): DeliveryView {
  const { id, mailbox, name, failures, error } = row;
  const state = row.in_doubt ? 'in-doubt' : row.state;
  return { id, fileId: row.file_id, mailbox, name, state, failures, error, deliveredAt: row.delivered_at };
}

export function eventsOf(ledger: Ledger, fileId: number): Promise<EventView[]> {
  return ledger
    .selectFrom('events')
    .select(['at', 'actor', 'action', 'detail'])
    .where('file_id', '=', fileId)
    .orderBy('id')
    .execute();
}

// A closed day's totals. The two sides of each equation come from different records, so that a fault in either shows.
import { CLAIM_KINDS } from '../config/flat-kinds.js';
import { UsageError } from '../core/errors.js';
import { grouped } from '../core/grouped.js';
import { formatCents } from '../core/money.js';
import type { Total } from '../core/report.js';
import { closeDay } from '../gateway/scheduling/close-day.js';
import { readSnapshot } from '../ledger/engine.js';
import { centsOf } from '../ledger/expressions.js';
import type { BlockRow, BlockState, Ledger } from '../ledger/schema.js';
import type { Site } from '../site/site.js';
import { countsOf, less, NOT_CLAIMS, sumOf, viewFile } from './views.js';

type Totals<Name extends string> = Readonly<Record<Name, Total>>;

export interface Destination extends Totals<'sent' | 'receipted' | 'open' | 'outOfBalance' | 'dismissed'> {
  readonly mailbox: string;
  readonly blocks: number;
}

export interface Check {
  readonly equation: string;
  readonly holds: boolean;
  /** The left side less the right. */
  readonly difference: Total;
}

/** The totals are of the day's files from partners. */
export interface Reconciliation
  extends Totals<'received' | 'accepted' | 'rejected' | 'sent' | 'held' | 'test' | 'dismissed'> {
  readonly date: string;
  readonly sequence: number;
  readonly closedAt: string;
  readonly files: number;
  /** What each claims system was sent that day, even if it was held from an earlier one. */
  readonly destinations: readonly Destination[];
  /** What each partner was sent from the claims systems. */
  readonly forwarded: readonly (Total & { readonly mailbox: string; readonly blocks: number })[];
  readonly checks: readonly Check[];
  readonly balanced: boolean;
}

export interface ClosedDay extends Reconciliation {
  /** Nothing had come since the last close, so nothing was sent. */
  readonly alreadyClosed: boolean;
}

export async function closeAndReconcile(site: Site, actor: string): Promise<ClosedDay> {
  const last = await site.ledger.selectFrom('days').select('id').orderBy('id', 'desc').limit(1).executeTakeFirst();
  const id = await closeDay(site, actor);
  return { ...(await reconcile(site, id)), alreadyClosed: id <= (last?.id ?? 0) };
}

/** As things stand now: a receipt that came after the close is counted. */
function reconcile({ ledger }: Site, dayId: number): Promise<Reconciliation> {
  return readSnapshot(ledger, async (within) => {
    const day = await within.selectFrom('days').selectAll().where('id', '=', dayId).executeTakeFirst();
    if (!day) throw new UsageError(`there is no day ${dayId} in the ledger`);
    const ofDay = within
      .selectFrom('files')
      .where('files.day_id', '=', dayId)
      .where('role', '=', 'partner')
      .where('files.kind', 'not in', NOT_CLAIMS);
    const files = (await ofDay.selectAll().execute()).map(viewFile);
    const made = await ofDay.innerJoin('blocks', 'blocks.file_id', 'files.id').selectAll('blocks').execute();
    const unsent = (state: BlockState): Total => sumOf(made.filter((it) => it.mailbox === null && it.state === state));
    const byKind = await sumAcceptedClaims(within, dayId);
    // An insurer's 277CA goes to no claims system, even from a file that also has claims.
    const statuses = sumOf(byKind.filter(({ kind }) => kind === '277CA'));
    const totals = {
      received: less(sumOf(files.map((it) => it.received)), statuses),
      accepted: less(sumOf(byKind), statuses),
      rejected: sumOf(files.map((it) => it.rejected)),
      sent: sumOf(made.filter((it) => it.mailbox !== null)),
      held: unsent('held'),
      test: unsent('test'),
      dismissed: unsent('dismissed'),
    };
    const gone = await within.selectFrom('blocks').selectAll().where('day_id', '=', dayId).orderBy('mailbox').execute();
    const destinations = byMailbox(gone, 'to-system').map(([mailbox, blocks]) => sumDestination(mailbox, blocks));
    const { received, accepted, rejected, sent, held, test, dismissed } = totals;
    const checks = [
      check('received = accepted + rejected', received, [accepted, rejected]),
      check('accepted = sent + held + test + dismissed', accepted, [sent, held, test, dismissed]),
      ...destinations.map((it) =>
        check(`sent to ${it.mailbox} = receipted + open + out of balance + dismissed`, it.sent, [
          it.receipted,
          it.open,
          it.outOfBalance,
          it.dismissed,
        ]),
      ),
    ];
    return {
      ...{ date: day.date, sequence: day.sequence, closedAt: day.closed_at, files: files.length },
      ...totals,
      destinations,
      forwarded: byMailbox(gone, 'from-system').map(([mailbox, blocks]) => ({
        mailbox,
        blocks: blocks.length,
        ...sumOf(blocks),
      })),
      checks,
      balanced: checks.every(({ holds }) => holds),
    };
  });
}

/** Claim by claim, and not from the files' totals. Only a claim's amount is a charge that a CTR counts. */
async function sumAcceptedClaims(ledger: Ledger, dayId: number): Promise<(Total & { kind: string })[]> {
  const rows = await ledger
    .selectFrom('files')
    .innerJoin('claims', 'claims.file_id', 'files.id')
    .select(({ fn }) => ['claims.kind', fn.countAll().as('units')])
    .select(centsOf('claims.amount').as('cents'))
    .where('files.day_id', '=', dayId)
    .where('role', '=', 'partner')
    .where('files.kind', 'not in', NOT_CLAIMS)
    .where('accepted', '=', 1)
    .groupBy('claims.kind')
    .execute();
  return rows.map(({ kind, units, cents }) => ({
    kind,
    units: Number(units),
    amount: formatCents(CLAIM_KINDS.includes(kind) ? BigInt(cents) : 0n),
  }));
}

function byMailbox(blocks: readonly BlockRow[], direction: BlockRow['direction']): [string, BlockRow[]][] {
  const sent = blocks.filter((block) => block.direction === direction && block.mailbox !== null);
  return [...grouped(sent, ({ mailbox }) => mailbox as string)];
}

/** What was sent is read from the CTRs, and what was receipted from the claims system's own counts. */
function sumDestination(mailbox: string, blocks: readonly BlockRow[]): Destination {
  const stated = (ctr: string | null, side: 'sent' | 'received'): Total => {
    const counts = ctr === null ? undefined : countsOf(ctr, side);
    return { units: counts?.units ?? 0, amount: counts?.amount ?? '0.00' };
  };
  const inState = (state: BlockState): BlockRow[] => blocks.filter((block) => block.state === state);
  return {
    mailbox,
    blocks: blocks.length,
    sent: sumOf(blocks.map(({ ctr }) => stated(ctr, 'sent'))),
    receipted: sumOf(inState('receipted').map(({ receipt }) => stated(receipt, 'received'))),
    open: sumOf(inState('open')),
    outOfBalance: sumOf(inState('out-of-balance')),
    dismissed: sumOf(inState('dismissed')),
  };
}

export function check(equation: string, whole: Total, parts: readonly Total[]): Check {
  const difference = less(whole, sumOf(parts));
  return { equation, holds: difference.units === 0 && difference.amount === '0.00', difference };
}

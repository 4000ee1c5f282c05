// A day's totals. The two sides of each equation come from different records, so that a fault in either shows.
import { type RawBuilder, sql } from 'kysely';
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
import { localDate } from '../site/site.js';
import { startOfDay } from './files.js';
import type { DayScope, Unaccounted } from './unaccounted.js';
import { findUnaccounted } from './unaccounted.js';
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
  /** Of the day's last close; null if it has had none. */
  readonly sequence: number | null;
  readonly closedAt: string | null;
  /** The totals balance, and nothing is unaccounted for. */
  readonly accountedFor: boolean;
  readonly unaccounted: readonly Unaccounted[];
  readonly files: number;
  /** What each claims system was sent that day, even if it was held from an earlier one. */
  readonly destinations: readonly Destination[];
  /** What each partner was sent from the claims systems. */
  readonly forwarded: readonly (Total & { readonly mailbox: string; readonly blocks: number })[];
  readonly checks: readonly Check[];
  readonly balanced: boolean;
}

export interface ClosedDay extends Reconciliation {
  readonly sequence: number;
  readonly closedAt: string;
  /** Nothing had come since the last close, so nothing was sent. */
  readonly alreadyClosed: boolean;
}

/** `afterClose` may see the waiting work done, so that it is not reported as unaccounted for. */
export async function closeAndReconcile(
  site: Site,
  actor: string,
  afterClose?: () => Promise<void>,
): Promise<ClosedDay> {
  const days = site.ledger.selectFrom('days').selectAll();
  const last = await days.orderBy('id', 'desc').limit(1).executeTakeFirst();
  const id = await closeDay(site, actor);
  await afterClose?.();
  const { date, sequence, closed_at } = await days.where('id', '=', id).executeTakeFirstOrThrow();
  const day = await reconcile(site, { date, files: sql`files.day_id = ${id}`, blocks: sql`blocks.day_id = ${id}` });
  return { ...day, sequence, closedAt: closed_at, alreadyClosed: id <= (last?.id ?? 0) };
}

/**
 * All of a date's closes together. Today also has whatever the next close will count. An earlier date also has what
 * came in or was sent on it and has had no close, or all of that if the date was never closed.
 */
export async function reconcileDate(site: Site, wanted?: string): Promise<Reconciliation> {
  const { config, ledger } = site;
  const today = localDate(config, new Date());
  const date = wanted ?? today;
  if (date > today) throw new UsageError(`${date} has not come yet; today is ${today}`);
  const closes = await ledger.selectFrom('days').selectAll().where('date', '=', date).orderBy('sequence').execute();
  const belongs = (day: string, time: string): RawBuilder<boolean> => {
    const [id, at] = [sql.ref(day), sql.ref(time)];
    const onDate = sql<boolean>`(${at} >= ${startOfDay(config, date)} and ${at} < ${startOfDay(config, date, 1)})`;
    if (date < today && closes.length === 0) return onDate;
    const unclosed = date === today ? sql`${id} is null` : sql`${id} is null and ${onDate}`;
    return sql`(${sql.join([unclosed, ...closes.map((it) => sql`${id} = ${it.id}`)], sql` or `)})`;
  };
  const files = sql<boolean>`(files.runs > 0 and ${belongs('files.day_id', 'files.received_at')})`;
  const day = await reconcile(site, { date, files, blocks: belongs('blocks.day_id', 'blocks.sent_at') });
  return { ...day, sequence: closes.at(-1)?.sequence ?? null, closedAt: closes.at(-1)?.closed_at ?? null };
}

/** As things stand now: a receipt that came after the close is counted. */
function reconcile({ config, ledger }: Site, scope: DayScope): Promise<Omit<Reconciliation, 'sequence' | 'closedAt'>> {
  return readSnapshot(ledger, async (within) => {
    const ofDay = within
      .selectFrom('files')
      .where(scope.files)
      .where('role', '=', 'partner')
      .where('files.kind', 'not in', NOT_CLAIMS);
    const files = (await ofDay.selectAll().execute()).map(viewFile);
    const made = await ofDay.innerJoin('blocks', 'blocks.file_id', 'files.id').selectAll('blocks').execute();
    const unsent = (state: BlockState): Total => sumOf(made.filter((it) => it.mailbox === null && it.state === state));
    const byKind = await sumAcceptedClaims(within, scope);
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
    const gone = await within.selectFrom('blocks').selectAll().where(scope.blocks).orderBy('mailbox').execute();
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
    const balanced = checks.every(({ holds }) => holds);
    const unaccounted = await findUnaccounted({ config, ledger: within }, scope);
    return {
      ...{ date: scope.date, accountedFor: balanced && unaccounted.length === 0, unaccounted, files: files.length },
      ...totals,
      destinations,
      forwarded: byMailbox(gone, 'from-system').map(([mailbox, blocks]) => ({
        mailbox,
        blocks: blocks.length,
        ...sumOf(blocks),
      })),
      checks,
      balanced,
    };
  });
}

/** Claim by claim, and not from the files' totals. Only a claim's amount is a charge that a CTR counts. */
async function sumAcceptedClaims(ledger: Ledger, scope: DayScope): Promise<(Total & { kind: string })[]> {
  const rows = await ledger
    .selectFrom('files')
    .innerJoin('claims', 'claims.file_id', 'files.id')
    .select(({ fn }) => ['claims.kind', fn.countAll().as('units')])
    .select(centsOf('claims.amount').as('cents'))
    .where(scope.files)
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

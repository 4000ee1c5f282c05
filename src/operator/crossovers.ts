// One claim's crossovers, and finance's count of them all.
import { sql } from 'kysely';
import { insurersOf } from '../config/insurers.js';
import { UsageError } from '../core/errors.js';
import type { Total } from '../core/report.js';
import type { Outcome } from '../crossover/reconciliation.js';
import { usageOf } from '../crossover/reference.js';
import { claimsOf, countErrors, OUTCOME_OF_SOURCE, toOutcome } from '../gateway/handlers/error-report/outcomes.js';
import type { CrossoverState } from '../ledger/crossover-tables.js';
import { readSnapshot } from '../ledger/engine.js';
import { centsOf } from '../ledger/expressions.js';
import type { NoticeState } from '../ledger/notice-tables.js';
import type { Site } from '../site/site.js';
import { type FileFilter, startOfDay } from './files.js';
import { type Check, check } from './reconciliation.js';
import { sumOf, totalOf } from './views.js';

export interface CrossoverView {
  /** Empty where no insurer was found. */
  readonly cobaId: string;
  readonly state: CrossoverState;
  /** The crossover flat file; or the Detailed Error Report, where the BCRC did the crossing. */
  readonly fileId: number;
  readonly receivedAt: string;
  readonly reference: string;
  readonly errors: readonly {
    readonly fileId: number;
    readonly source: string;
    readonly code: string;
    readonly description: string;
    readonly notice: NoticeState;
    readonly mailbox: string | null;
  }[];
}

export interface ClaimKey {
  readonly control_number: string;
  readonly account: string;
  readonly kind: string;
}

/** Oldest first. Tests are left out, and so is each failure that CR 13154 keeps out of a claim's history. */
export async function crossoversOf({ config, ledger }: Site, claim: ClaimKey): Promise<CrossoverView[]> {
  // The prescriptions of one transmission share their number.
  const isOwn = ({ account }: { account: string }): boolean =>
    claim.kind !== 'NCPDP' || account.replace(/^0+/, '') === claim.account.replace(/^0+/, '');
  const rows = await ledger
    .selectFrom('crossovers')
    .innerJoin('files', 'files.id', 'crossovers.file_id')
    .selectAll('crossovers')
    .select(['received_at', 'mailbox'])
    .where('control_number', '=', claim.control_number)
    .where('runs', '>', 0)
    .orderBy('file_id')
    .orderBy('ordinal')
    .orderBy('rank')
    .execute();
  const all = await ledger
    .selectFrom('crossover_errors')
    .innerJoin('files', 'files.id', 'crossover_errors.file_id')
    .selectAll('crossover_errors')
    .select('received_at')
    .where('control_number', '=', claim.control_number)
    .orderBy('file_id')
    .orderBy('ordinal')
    .execute();
  const view = (errors: typeof all): CrossoverView['errors'] =>
    errors.map(({ file_id, source, code, description, notice, mailbox }) => {
      return { fileId: file_id, source, code, description, notice, mailbox };
    });

  const views: CrossoverView[] = [];
  for (const row of rows.filter(isOwn)) {
    const { file_id, ordinal, coba_id, state, reference } = row;
    const errors = all.filter(
      (it) => it.claim_file_id === file_id && it.claim_ordinal === ordinal && it.coba_id === coba_id,
    );
    const marks = errors.filter((it) => it.marks);
    const isUnmarked = state === 'duplicate' || (state === 'failed' && errors.length > 0 && marks.length === 0);
    // A claim that was offered to nobody has no reference.
    const modes = [config.systems[row.mailbox]?.mode, insurersOf(config).get(coba_id)?.mode];
    const isTest = reference === '' ? modes.includes('test') : usageOf(reference) === 'T';
    if (isTest || isUnmarked) continue;
    views.push({
      cobaId: coba_id,
      state,
      fileId: file_id,
      receivedAt: row.received_at,
      reference,
      errors: view(marks),
    });
  }
  const elsewhere = all.filter((it) => isOwn(it) && it.marks && !it.crossed_here && it.notice !== 'repeat');
  for (const first of elsewhere) {
    const errors = elsewhere.filter((it) => it.file_id === first.file_id && it.coba_id === first.coba_id);
    if (errors[0] !== first) continue;
    views.push({
      ...{ cobaId: first.coba_id, state: first.source === '333' ? 'rejected' : 'failed', fileId: first.file_id },
      ...{ receivedAt: first.received_at, reference: first.reference, errors: view(errors) },
    });
  }
  return views;
}

export interface CrossoverTotals {
  /** Of the claims in the period's crossover flat files, once for each insurer. */
  readonly outcomes: readonly Outcome[];
  /** By the files' own totals. */
  readonly received: Total;
  /** The second and later insurers of a claim. */
  readonly further: Total;
  readonly check: Check;
  /** From the period's Detailed Error Reports: claims that the BCRC itself was to cross, or that are not known. */
  readonly elsewhere: readonly Outcome[];
}

/** As things stand now: a rejection that came after the period is counted with its claim. */
export function countCrossovers(
  { config, ledger }: Site,
  { since, until }: Pick<FileFilter, 'since' | 'until'>,
): Promise<CrossoverTotals> {
  if (since && until && since > until) throw new UsageError('--since is after --until');
  return readSnapshot(ledger, async (within) => {
    let files = within.selectFrom('files').where('runs', '>', 0);
    if (since !== undefined) files = files.where('received_at', '>=', startOfDay(config, since));
    if (until !== undefined) files = files.where('received_at', '<', startOfDay(config, until, 1));
    const ids = files.select('id');
    const errors = within.selectFrom('crossover_errors');
    const rows = within.selectFrom('crossovers').where('crossovers.file_id', 'in', ids);
    const counted = await rows
      .leftJoin(claimsOf(errors.where('crossed_here', '=', 1).where('claim_file_id', 'in', ids)).as('erred'), (on) =>
        on
          .onRef('claim_file_id', '=', 'crossovers.file_id')
          .onRef('claim_ordinal', '=', 'crossovers.ordinal')
          .onRef('erred.coba_id', '=', 'crossovers.coba_id'),
      )
      .select(({ fn }) => [
        'crossovers.coba_id',
        sql<string>`case when substr(reference, 22, 1) = 'T' then 'T' else 'P' end`.as('usage'),
        // What leaves a claim unmarked still counts for finance.
        sql<CrossoverState>`case when state = 'crossed' and source is not null then ${OUTCOME_OF_SOURCE} else state end`.as(
          'outcome',
        ),
        'precedence',
        fn.countAll().as('units'),
        centsOf('crossovers.amount').as('cents'),
      ])
      .groupBy(sql`1, 2, 3, 4`)
      .orderBy(sql`1, 2, 3, 4 nulls first`)
      .execute();
    const sent = await files
      .where('kind', 'like', '%crossover')
      .select(['verdict', 'received_units as units', 'received_amount as amount'])
      .execute();
    const others = await rows
      .where('rank', '>', 1)
      .select(({ fn }) => [fn.countAll<number>().as('units'), centsOf('amount').as('cents')])
      .executeTakeFirstOrThrow();
    const [outcomes, received, further] = [counted.map(toOutcome), sumOf(sent), totalOf(others.units, others.cents)];
    const refused = sumOf(sent.filter(({ verdict }) => verdict === 'rejected'));
    if (refused.units > 0)
      outcomes.push({ cobaId: '', mode: null, outcome: 'file-rejected', notice: null, ...refused });
    // A claim is counted in the period that first reported it.
    const reported = errors.where('crossed_here', '=', 0).where('notice', '<>', 'repeat').where('file_id', 'in', ids);
    return {
      ...{ outcomes, received, further },
      check: check('outcomes = received + further insurers', sumOf(outcomes), [received, further]),
      elsewhere: await countErrors(within, reported),
    };
  });
}

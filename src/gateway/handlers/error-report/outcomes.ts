// Counts claims by insurer and outcome. A claim with several errors counts once, under the one that matters most.
import { type SelectQueryBuilder, sql } from 'kysely';
import { formatCents } from '../../../core/money.js';
import type { Outcome } from '../../../crossover/reconciliation.js';
import { centsOf } from '../../../ledger/expressions.js';
import type { NoticeState } from '../../../ledger/notice-tables.js';
import type { Ledger, Tables } from '../../../ledger/schema.js';

const PRECEDENCE: readonly NoticeState[] = [
  'unsent',
  'sent',
  'unknown-claim',
  'test',
  'duplicate',
  'N22225',
  'cost-plan',
  'repeat',
];

export type Errors = SelectQueryBuilder<Tables, 'crossover_errors', object>;

/** One row for each claim and insurer. */
export function claimsOf(errors: Errors) {
  const ranks = PRECEDENCE.map((state, at) => sql`when ${sql.lit(state)} then ${sql.lit(at)}`);
  return errors
    .select(['claim_file_id', 'claim_ordinal', 'coba_id'])
    .select(({ fn }) => [fn.max('usage').as('usage'), fn.max('amount').as('amount'), fn.min('source').as('source')])
    .select(sql<number>`min(case notice ${sql.join(ranks, sql` `)} end)`.as('precedence'))
    .groupBy(['claim_file_id', 'claim_ordinal', 'coba_id', 'control_number']);
}

interface Counted {
  readonly coba_id: string;
  readonly usage: string;
  readonly outcome: Outcome['outcome'];
  readonly precedence: number | null;
  readonly units: unknown;
  readonly cents: string;
}

export function toOutcome({ coba_id, usage, outcome, precedence, units, cents }: Counted): Outcome {
  return {
    cobaId: coba_id,
    mode: usage === 'T' ? 'test' : 'production',
    outcome,
    notice: precedence === null ? null : PRECEDENCE[precedence],
    units: Number(units),
    amount: formatCents(BigInt(cents)),
  };
}

export const OUTCOME_OF_SOURCE = sql<Outcome['outcome']>`case when source = '333' then 'rejected' else 'failed' end`;

export async function countErrors(ledger: Ledger, errors: Errors): Promise<Outcome[]> {
  const rows = await ledger
    .selectFrom(claimsOf(errors).as('erred'))
    .select(['coba_id', 'usage', OUTCOME_OF_SOURCE.as('outcome'), 'precedence'])
    .select(({ fn }) => [fn.countAll().as('units'), centsOf('amount').as('cents')])
    .groupBy(sql`1, 2, 3, 4`)
    .orderBy(sql`1, 2, 3, 4`)
    .execute();
  return rows.map(toOutcome);
}

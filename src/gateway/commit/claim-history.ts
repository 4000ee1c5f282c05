// What the claims systems have said of claims, in the 835s and 277s that were forwarded.
import { sql } from 'kysely';
import { grouped } from '../../core/grouped.js';
import { parseCents } from '../../core/money.js';
import { unpadded } from '../../core/spelling.js';
import { batches } from '../../ledger/records.js';
import type { Ledger, UnitOutcome } from '../../ledger/schema.js';

export interface Mention {
  readonly file_id: number;
  readonly ordinal: number;
  readonly kind: string;
  readonly control_number: string | null;
  readonly account: string;
  readonly provider: string | null;
  readonly paid: string | null;
  readonly outcome: UnitOutcome | null;
  readonly usage: string;
}

/** As an expression, so that no engine starts from the index of all forwarded blocks. */
export const IS_FORWARDED = sql<boolean>`blocks.state || '' = 'forwarded'`;

/** The claims systems' payments and statuses, each with its block. */
export function answerUnits(ledger: Ledger) {
  return ledger
    .selectFrom('claims')
    .innerJoin('sets', (on) =>
      on.onRef('sets.file_id', '=', 'claims.file_id').onRef('sets.ordinal', '=', 'claims.set_ordinal'),
    )
    .innerJoin('blocks', (on) =>
      on.onRef('blocks.file_id', '=', 'sets.file_id').onRef('blocks.interchange', '=', 'sets.interchange'),
    )
    .where('claims.outcome', 'in', ['paid', 'denied', 'reversed']);
}

/** By claim control number, oldest first. */
export async function readMentions(ledger: Ledger, controlNumbers: readonly string[]): Promise<Map<string, Mention[]>> {
  const mentions: Mention[] = [];
  for (const batch of batches([...new Set(controlNumbers)])) {
    const rows = await answerUnits(ledger)
      .where(IS_FORWARDED)
      .select(['claims.file_id', 'claims.ordinal', 'claims.kind', 'claims.control_number'])
      .select(['account', 'provider', 'paid', 'outcome', 'usage'])
      .where('claims.control_number', 'in', batch)
      .orderBy('claims.file_id')
      .orderBy('claims.ordinal')
      .execute();
    for (const row of rows) mentions.push(row);
  }
  return grouped(mentions, ({ control_number }) => control_number ?? '');
}

/** CLM01 has 20 bytes in a flat file, and a prescription number may come back padded. */
const accountKey = (account: string): string => unpadded(account.slice(0, 20).trimEnd().toUpperCase());

/**
 * Whether a claim has been denied or reversed, with nothing paid that still stands. A claims system's number for one
 * claim may be the gateway's for another, so a mention has to name the claim's account or provider too.
 */
export function isDenied(
  claim: Pick<Mention, 'account' | 'provider' | 'usage'>,
  mentions: readonly Mention[],
): boolean {
  const own = mentions.filter(
    ({ kind, account, provider, usage }) =>
      usage === claim.usage &&
      (kind === '835' ? accountKey(account) === accountKey(claim.account) : provider === claim.provider),
  );
  const paid = own.reduce((sum, it) => sum + parseCents(it.paid ?? '0.00'), 0n);
  return own.length > 0 && own.at(-1)?.outcome !== 'paid' && paid <= 0n;
}

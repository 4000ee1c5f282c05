// Finds a payment that has gone to its partner already, in a block that is not the same as a whole.
import { sql } from 'kysely';
import { parseCents } from '../../../core/money.js';
import { ROWS_PER_STATEMENT } from '../../../ledger/records.js';
import type { Site } from '../../../site/site.js';
import { duplicateCutoff } from '../../../site/site.js';
import type { Mention } from '../../commit/claim-history.js';
import { answerUnits, IS_FORWARDED, readMentions } from '../../commit/claim-history.js';
import type { BlockReading } from '../../translation/job.js';

/** A condition on a row of `blocks`: its partner's TA1 or 999 has rejected all of it, so it may go again. */
export const isRejectedByPartner = sql<number | null>`(
  select case when count(case when answer = 'TA1 R' then 1 end) > 0
    or (count(*) > 0 and count(case when answer = '999 R' then 1 end) = count(*)) then 1 end
  from envelopes where envelopes.file_id = blocks.file_id and envelopes.output_id = blocks.output_id)`;

/** The same for any answer but an acceptance. Unless all was rejected, only a person can tell what the partner has. */
export const isDisputedByPartner = sql<number | null>`(
  select 1 from envelopes
  where envelopes.file_id = blocks.file_id and envelopes.output_id = blocks.output_id
    and answer not in ('TA1 A', 'TA1 E', '999 A', '999 E') limit 1)`;

/** The same: it is sound and was not sent, but a ledger that is lost may have sent it, under other settings. */
const mayHaveGone = (fileId: number) => sql<boolean>`(
  blocks.file_id < ${fileId} and blocks.state || '' in ('held', 'dismissed')
  and coalesce(blocks.hold, '') not in ('out-of-balance', 'invalid')
  and (select in_doubt from files where files.id = blocks.file_id) = 1)`;

export interface RepeatedPayment {
  /** The file that forwarded it. Undefined if the block itself has it twice. */
  readonly file: number | undefined;
}

/**
 * The first of this block's payments that is a repeat, if any is. A payment may be made again once it has been
 * reversed, in an earlier block or earlier in this one, and a reversal once the same amount has been paid again.
 */
export async function findRepeatedPayment(
  { config, ledger }: Site,
  fileId: number,
  [first, last]: BlockReading['units'],
): Promise<RepeatedPayment | undefined> {
  const reversed = new Set<string | null>();
  for (let from = first; from <= last; from += ROWS_PER_STATEMENT) {
    const payments = await ledger
      .selectFrom('claims as own')
      .select(['fingerprint', 'control_number', 'outcome', 'paid'])
      .select(
        sql<number | null>`(select 1 from claims other where other.fingerprint = own.fingerprint
          and other.file_id = own.file_id and other.ordinal >= ${first} and other.ordinal < own.ordinal limit 1)`.as(
          'isTwice',
        ),
      )
      .where('file_id', '=', fileId)
      .where('ordinal', '>=', from)
      .where('ordinal', '<=', Math.min(from + ROWS_PER_STATEMENT - 1, last))
      .orderBy('ordinal')
      .execute();
    const copies = await answerUnits(ledger)
      .select(['claims.file_id', 'claims.ordinal', 'claims.control_number', 'fingerprint'])
      .where(
        'fingerprint',
        'in',
        payments.map(({ fingerprint }) => fingerprint),
      )
      // Not the block's own rows, since each would be looked for among all the file's blocks.
      .where(sql<boolean>`not (claims.file_id = ${fileId} and claims.ordinal between ${first} and ${last})`)
      .where((it) => it.or([it.and([IS_FORWARDED, it('sent_at', '>', duplicateCutoff(config))]), mayHaveGone(fileId)]))
      .where(isRejectedByPartner, 'is', null)
      .orderBy('claims.file_id')
      .orderBy('claims.ordinal')
      .execute();
    const latest = new Map(copies.map((it) => [it.fingerprint, it]));
    const mentions = await readMentions(
      ledger,
      copies.flatMap(({ control_number }) => control_number ?? []),
    );
    for (const { fingerprint, control_number, outcome, paid, isTwice } of payments) {
      const copy = latest.get(fingerprint);
      const isReversal = outcome === 'reversed';
      const undoes = (it: Mention): boolean =>
        copy !== undefined &&
        it.kind === '835' &&
        (it.file_id - copy.file_id || it.ordinal - copy.ordinal) > 0 &&
        (isReversal
          ? it.outcome !== 'reversed' && parseCents(it.paid ?? '0.00') === -parseCents(paid ?? '0.00')
          : it.outcome === 'reversed');
      if (!isReversal && reversed.has(control_number)) continue;
      if (copy && !mentions.get(control_number ?? '')?.some(undoes)) return { file: copy.file_id };
      if (isTwice && config.duplicateWindowDays > 0) return { file: undefined };
      if (isReversal) reversed.add(control_number);
    }
  }
  return undefined;
}

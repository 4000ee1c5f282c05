// Keeps a claim from going to one insurer twice.
import { hash } from 'node:crypto';
import type { ClaimKind, FlatClaim } from '../../../crossover/claim-format.js';
import { memberKey } from '../../../crossover/coverage.js';
import { ORIGINAL } from '../../../crossover/reference.js';
import { batches } from '../../../ledger/records.js';
import type { Ledger } from '../../../ledger/schema.js';

interface Attempt {
  readonly digests: string;
  readonly reference: string;
  readonly fileId: number;
  /** False once a Detailed Error Report has said that it did not get through. */
  readonly stands: boolean;
}

/** Another file crossed one of this file's claims between the check and the commit. */
export class CommitConflict extends Error {}

const ROWS_PER_STEP = 5000;
const digestOf = (text: string): string => hash('sha256', text, 'base64url').slice(0, 22);

export function claimKey(kind: ClaimKind, claim: FlatClaim, cobaId: string, usage: string): string {
  return digestOf(JSON.stringify([cobaId, usage, kind, claim.controlNumber, claim.part, memberKey(claim.memberId)]));
}

export function digestsOf({ adjudication, content }: FlatClaim, indicator: string): string {
  const voided = indicator === 'V' ? 'V' : '';
  return `${digestOf(voided + (adjudication ?? content))} ${digestOf(voided + content)}`;
}

/** The earlier crossings of a batch's claims, with those that this file is about to make. */
export class Crossings {
  private readonly attempts = new Map<string, Attempt[]>();

  static async of(ledger: Ledger, fileId: number, keys: readonly string[]): Promise<Crossings> {
    const crossings = new Crossings();
    for (const batch of batches([...new Set(keys)])) {
      const made = await ledger
        .selectFrom('crossings')
        .leftJoin('crossovers as row', (on) =>
          on
            .onRef('row.file_id', '=', 'source_id')
            .onRef('row.ordinal', '=', 'crossings.ordinal')
            .onRef('row.claim_key', '=', 'crossings.claim_key'),
        )
        .select(['crossings.claim_key', 'crossings.digests', 'crossings.reference', 'source_id', 'state'])
        .where('crossings.claim_key', 'in', batch)
        .orderBy('crossings.attempt')
        .execute();
      for (const { claim_key, digests, reference, source_id, state } of made)
        crossings.add(claim_key, {
          digests,
          reference,
          fileId: source_id,
          stands: state !== 'rejected' && state !== 'failed',
        });
      // By the key alone, so that the engine does not go through all of the file's rows.
      const rows = await ledger
        .selectFrom('crossovers')
        .select(['claim_key', 'digests', 'reference', 'file_id'])
        .where('claim_key', 'in', batch)
        .orderBy('attempt')
        .execute();
      for (const { claim_key, digests, reference, file_id } of rows)
        if (file_id === fileId)
          crossings.add(claim_key as string, { digests: digests as string, reference, fileId, stands: true });
    }
    return crossings;
  }

  /** The crossing that this one would repeat. An adjustment is new if Medicare decided anew, and a refused claim if it was changed. */
  repeated(key: string, digests: string, indicator: string): Attempt | undefined {
    const [adjudication, content] = digests.split(' ');
    return this.attempts.get(key)?.findLast((it) => {
      const earlier = it.digests.split(' ');
      return earlier[1] === content || (it.stands && (indicator === ORIGINAL || earlier[0] === adjudication));
    });
  }

  /** Gives the attempt's number. */
  add(key: string, attempt: Attempt): number {
    const attempts = [...(this.attempts.get(key) ?? []), attempt];
    this.attempts.set(key, attempts);
    return attempts.length;
  }
}

/** In the file's commit. `claims` is the last ordinal, and `crossed` the number of rows that are to cross. */
export async function recordCrossings(within: Ledger, fileId: number, claims: number, crossed: number): Promise<void> {
  let made = 0;
  for (let after = 0; after < claims; after += ROWS_PER_STEP) {
    const { numInsertedOrUpdatedRows } = await within
      .insertInto('crossings')
      .columns(['claim_key', 'attempt', 'digests', 'reference', 'source_id', 'ordinal'])
      .expression((it) =>
        it
          .selectFrom('crossovers')
          .select(['claim_key', 'attempt', 'digests', 'reference', 'file_id', 'ordinal'])
          .where('file_id', '=', fileId)
          .where('ordinal', '>', after)
          .where('ordinal', '<=', after + ROWS_PER_STEP)
          .where('state', '=', 'crossed'),
      )
      .onConflict((conflict) => conflict.doNothing())
      .executeTakeFirstOrThrow();
    made += Number(numInsertedOrUpdatedRows);
    await new Promise(setImmediate);
  }
  if (made < crossed) throw new CommitConflict();
}

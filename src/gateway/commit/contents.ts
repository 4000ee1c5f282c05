// Writes what a file holds to the ledger: its interchanges, sets, claims and findings.
import { sql } from 'kysely';
import { CLAIM_KINDS } from '../../config/flat-kinds.js';
import { sideTransaction } from '../../ledger/engine.js';
import { jsonRows } from '../../ledger/expressions.js';
import { insertRows } from '../../ledger/records.js';
import type { Ledger } from '../../ledger/schema.js';
import type { ClaimsAhead } from '../translation/claim-notes.js';
import { CLAIMS_PER_STEP, type ClaimBatch } from '../translation/claim-notes.js';
import type { JobResult } from '../translation/job.js';
import { recordFindings } from './file-outcome.js';

type Step = (ledger: Ledger) => Promise<void>;

export function claimsAhead(ledger: Ledger, fileId: number): ClaimsAhead {
  return {
    add: (batch) => sideTransaction(ledger, (within) => insertClaims(within, fileId, batch)),
    takeBack: () => deleteClaims(ledger, fileId),
  };
}

/** The rest of the work in steps, which replace whatever an earlier or interrupted run left. */
export function* contentSteps(fileId: number, result: JobResult): Generator<Step> {
  const own = <Row extends { fingerprint?: string }>({ fingerprint: _, ...row }: Row) => ({ ...row, file_id: fileId });
  const { count, batches } = result.claims;
  yield async (ledger) => {
    for (const table of ['interchanges', 'sets', 'error_records'] as const)
      await ledger.deleteFrom(table).where('file_id', '=', fileId).execute();
    if (count === 0) await deleteClaims(ledger, fileId);
    await insertRows(ledger, 'interchanges', result.interchanges.map(own));
    await insertRows(ledger, 'sets', result.sets.map(own));
    await recordFindings(ledger, fileId, result.report);
    const errors = result.errors.map((it, at) => ({ ...it, file_id: fileId, ordinal: at + 1 }));
    await insertRows(ledger, 'error_records', errors);
  };
  for (const batch of batches) yield (ledger) => insertClaims(ledger, fileId, batch);
  if (result.sets.every(({ accepted }) => accepted)) return;
  for (let first = 1; first <= count; first += CLAIMS_PER_STEP)
    yield (ledger) => rejectWithTheirSets(ledger, fileId, first);
}

async function deleteClaims(ledger: Ledger, fileId: number): Promise<void> {
  await ledger.deleteFrom('claims').where('file_id', '=', fileId).execute();
}

async function insertClaims(ledger: Ledger, fileId: number, { first, json }: ClaimBatch): Promise<void> {
  if (first === 1) await deleteClaims(ledger, fileId);
  await sql`
    insert into claims
      (file_id, ordinal, set_ordinal, kind, account, control_number, provider, amount, paid, accepted, line, position)
    select ${fileId}, cast(key as bigint), cast(value ->> 0 as bigint), value ->> 1, value ->> 2, value ->> 3,
      value ->> 4, value ->> 5, value ->> 6, cast(value ->> 7 as bigint), cast(value ->> 8 as bigint),
      cast(value ->> 9 as bigint)
    from ${jsonRows(ledger, json)}`.execute(ledger);
}

/** The number of a claim whose envelope failed was never sent, and may have gone to the next claim. */
async function rejectWithTheirSets(ledger: Ledger, fileId: number, first: number): Promise<void> {
  await sql`
    update claims
    set accepted = 0, control_number = case when kind in (${sql.join(CLAIM_KINDS)}) then null else control_number end
    where file_id = ${fileId} and ordinal between ${first} and ${first + CLAIMS_PER_STEP - 1} and exists (
      select 1 from sets where sets.file_id = claims.file_id and sets.ordinal = claims.set_ordinal and sets.accepted = 0
    )`.execute(ledger);
}

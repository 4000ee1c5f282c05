// Holds a translation's assumptions about providers against the ledger.
import { type Assumption, type Enrolment, type Enrolments, isConfirmed } from '../../edits/enrolment/check.js';
import { findProviders, type Provider } from '../../ledger/providers.js';
import { batches } from '../../ledger/records.js';
import type { Ledger } from '../../ledger/schema.js';

const enrolmentOf = ({ from_date, to_date, tax_id, submitters }: Provider): Enrolment => ({
  from: Number(from_date),
  to: Number(to_date),
  taxId: tax_id,
  submitters,
});

/** `known` and the providers that were wrongly trusted, for translating the file again. Undefined if there are none. */
export async function findMisjudgedProviders(
  ledger: Ledger,
  assumptions: readonly Assumption[],
  known: Enrolments,
): Promise<Enrolments | undefined> {
  const doubtful = new Map(known);
  for (const batch of batches(assumptions)) {
    const found = await findProviders(
      ledger,
      batch.map(({ npi }) => npi),
    );
    for (const assumption of batch) {
      const periods = found.get(assumption.npi)?.map(enrolmentOf) ?? [];
      if (!isConfirmed(assumption, periods)) doubtful.set(assumption.npi, periods);
    }
    await new Promise(setImmediate);
  }
  return doubtful.size > known.size ? doubtful : undefined;
}

// Numbers the contractor references that the gateway builds, apart from those that a claims system makes itself.
import { UsageError } from '../../../core/errors.js';
import { LAST_SEQUENCE, type Reference } from '../../../crossover/reference.js';
import { reserve } from '../../../ledger/records.js';
import type { Ledger } from '../../../ledger/schema.js';

type Day = Pick<Reference, 'contractor' | 'date'>;

/** The sequences of each day that are left to a contractor, once it has made a reference of its own. */
const SYSTEMS_OWN = 50_000;

export const referenceCounter = ({ contractor, date }: Day): string => `references ${contractor} ${date}`;
const ownCounter = (contractor: string): string => `references given ${contractor}`;

/** Notes whose systems make references, and moves each day's sequence past any that is above the system's share. */
export async function skipGiven(ledger: Ledger, given: readonly Reference[]): Promise<void> {
  for (const name of new Set(given.map(({ contractor }) => ownCounter(contractor)))) await reserve(ledger, name, 1);
  const last = new Map<string, number>();
  for (const reference of given) {
    const [name, count] = [referenceCounter(reference), reference.sequence - SYSTEMS_OWN];
    if (count > (last.get(name) ?? 0)) last.set(name, count);
  }
  for (const [name, count] of last) {
    await ledger.transaction().execute(async (within) => {
      const next = await reserve(within, name, 0);
      if (next <= count) await reserve(within, name, count - next + 1);
    });
  }
}

/** A number is taken for good, so a run that is never committed leaves a gap and no repeat. */
export async function nextSequence(ledger: Ledger, day: Day): Promise<number> {
  const count = await reserve(ledger, referenceCounter(day), 1);
  const own = ledger.selectFrom('counters').select('value').where('name', '=', ownCounter(day.contractor));
  const sequence = count + ((await own.executeTakeFirst()) ? SYSTEMS_OWN : 0);
  if (sequence > LAST_SEQUENCE)
    throw new UsageError(
      `contractor ${day.contractor} has used today's references up to ${LAST_SEQUENCE}; replay the file tomorrow`,
    );
  return sequence;
}

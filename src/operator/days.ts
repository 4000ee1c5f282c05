// What partners sent on each of the last days.
import { type RawBuilder, sql } from 'kysely';
import type { Total } from '../core/report.js';
import { centsOf } from '../ledger/expressions.js';
import { localDate, type Site } from '../site/site.js';
import { startOfDay } from './files.js';
import { less, NOT_CLAIMS, totalOf } from './views.js';

const unitsOf = (column: string): RawBuilder<number> => sql`coalesce(sum(${sql.ref(column)}), 0)`;

/** Oldest first, ending today. */
export async function readDays({ config, ledger }: Site, count: number): Promise<Today[]> {
  const today = localDate(config, new Date());
  const days: Today[] = [];
  let start = startOfDay(config, today, 1 - count);
  for (let back = count - 1; back >= 0; back--) {
    const end = startOfDay(config, today, 1 - back);
    const files = ledger
      .selectFrom('files')
      .where('role', '=', 'partner')
      .where('files.kind', 'not in', NOT_CLAIMS)
      .where('received_at', '>=', start)
      .where('received_at', '<', end);
    const sums = await files
      .select([
        ledger.fn.countAll().as('files'),
        unitsOf('received_units').as('units'),
        centsOf('received_amount').as('cents'),
      ])
      .select([unitsOf('accepted_units').as('acceptedUnits'), centsOf('accepted_amount').as('acceptedCents')])
      .executeTakeFirstOrThrow();
    const confirmed = await ledger
      .selectFrom('blocks')
      .where('file_id', 'in', files.select('files.id'))
      // As an expression, or SQLite would walk every receipted block by its state's index.
      .where(sql`blocks.state || ''`, '=', 'receipted')
      .select([unitsOf('units').as('units'), centsOf('amount').as('cents')])
      .executeTakeFirstOrThrow();
    const [received, accepted] = [totalOf(sums.units, sums.cents), totalOf(sums.acceptedUnits, sums.acceptedCents)];
    days.push({
      ...{ date: localDate(config, start), files: Number(sums.files), received, accepted },
      ...{ rejected: less(received, accepted), receipted: totalOf(confirmed.units, confirmed.cents) },
    });
    start = end;
    await new Promise(setImmediate);
  }
  return days;
}

/** The files that partners sent today. */
export interface Today extends Readonly<Record<'received' | 'accepted' | 'rejected' | 'receipted', Total>> {
  readonly date: string;
  readonly files: number;
}

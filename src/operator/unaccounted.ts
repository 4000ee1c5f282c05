// What a day's totals do not yet account for. The totals balance even while every claim in them is still at risk.
import { type RawBuilder, sql } from 'kysely';
import type { Total } from '../core/report.js';
import { centsOf } from '../ledger/expressions.js';
import type { BlockState } from '../ledger/schema.js';
import { localDate, type Site } from '../site/site.js';
import { startOfDay } from './files.js';
import { countInbound } from './status.js';
import { findUnread } from './unread.js';
import { totalOf } from './views.js';

/** Which rows of `files`, and which sent rows of `blocks`, belong to a day. */
export interface DayScope {
  readonly date: string;
  readonly files: RawBuilder<boolean>;
  readonly blocks: RawBuilder<boolean>;
}

/** The units and amount are those of the blocks among them. A file that waits has not been counted yet. */
export interface Unaccounted extends Total {
  readonly reason: 'no-receipt' | 'out-of-balance' | 'held' | 'undelivered' | 'waiting';
  readonly from: 'this day' | 'earlier days';
  /** Of blocks for the first two reasons, of outputs for `undelivered`, and otherwise of files. */
  readonly count: number;
}

const SUMS = [sql<number>`coalesce(sum(blocks.units), 0)`.as('units'), centsOf('blocks.amount').as('cents')] as const;

export async function findUnaccounted(site: Site, scope: DayScope): Promise<Unaccounted[]> {
  const { config, ledger } = site;
  const [start, end] = [0, 1].map((days) => startOfDay(config, scope.date, days));
  const found: Unaccounted[] = [];
  for (const from of ['this day', 'earlier days'] as const) {
    const within = (own: RawBuilder<boolean>, time: string): RawBuilder<boolean> => {
      const at = sql.ref(time);
      const ofDay = sql<boolean>`(coalesce(${own}, false) or (${at} >= ${start} and ${at} < ${end}))`;
      return from === 'this day' ? ofDay : sql<boolean>`(not ${ofDay} and ${at} < ${start})`;
    };
    const ofFiles = within(scope.files, 'files.received_at');
    const sent = (state: BlockState) =>
      ledger
        .selectFrom('blocks')
        .select([ledger.fn.countAll().as('count'), ...SUMS])
        .where('state', '=', state)
        .where(within(scope.blocks, 'blocks.sent_at'));
    const files = ledger
      .selectFrom('files')
      .leftJoin('blocks', (on) => on.onRef('blocks.file_id', '=', 'files.id').on('blocks.state', '=', 'held'))
      .select([sql<number>`count(distinct files.id)`.as('count'), ...SUMS])
      .where(ofFiles);
    const undelivered = ledger
      .selectFrom('deliveries')
      .leftJoin('files', 'files.id', 'deliveries.file_id')
      .leftJoin('blocks', (on) =>
        on.onRef('blocks.file_id', '=', 'deliveries.file_id').onRef('blocks.output_id', '=', 'deliveries.output_id'),
      )
      .select([ledger.fn.countAll().as('count'), ...SUMS])
      .where((it) => it.or([it('deliveries.state', 'in', ['pending', 'staged']), it('deliveries.in_doubt', '=', 1)]))
      // A CTRE has no file. The one that this close has only just queued is no cause for alarm.
      .where((it) => {
        const isStuck = it.or([it('failures', '>', 0), it('deliveries.in_doubt', '=', 1)]);
        return from === 'this day'
          ? it.or([ofFiles, it.and([it('deliveries.file_id', 'is', null), isStuck])])
          : ofFiles;
      });
    const queries = [
      ['no-receipt', sent('open')],
      ['out-of-balance', sent('out-of-balance')],
      ['held', files.where('files.state', '=', 'held').where('pending', '=', 0)],
      ['undelivered', undelivered],
      ['waiting', files.where('pending', '=', 1)],
    ] as const;
    for (const [reason, query] of queries) {
      const row = await query.executeTakeFirstOrThrow();
      const isNow = reason === 'waiting' && from === 'this day' && scope.date === localDate(config, new Date());
      const count = Number(row.count) + (isNow ? await countNotTaken(site) : 0);
      if (count > 0) found.push({ reason, from, count, ...totalOf(row.units, row.cents) });
    }
  }
  return found;
}

async function countNotTaken(site: Site): Promise<number> {
  const strays = (await findUnread(site.config)).filter(({ reason }) => reason === 'no-mailbox');
  return strays.reduce((sum, { count }) => sum + count, await countInbound(site));
}

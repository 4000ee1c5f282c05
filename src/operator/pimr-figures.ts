// Adds up a month's claims for PIMR.
import { CLAIM_KINDS } from '../config/flat-kinds.js';
import { parseCents } from '../core/money.js';
import type { BillTypeCounts } from '../ledger/schema.js';
import type { PimrRow } from '../reports/pimr.js';
import { workloadNumbers } from '../site/routing.js';
import { localDate, type Site } from '../site/site.js';

export interface PimrFigures {
  readonly rows: readonly PimrRow[];
  /** Sets that an earlier claimgate received, and did not count. */
  readonly uncounted: number;
}

const FILES_PER_STEP = 500;
const DAY_MS = 86_400_000;

/** `month` is CCYY-MM. `workload` is any of the numbers that one has had. */
export async function pimrFigures(site: Site, month: string, workload?: string): Promise<PimrFigures> {
  const numberOf = (addressed: string): string => workloadNumbers(site.config, addressed, `${month}-31`)[0];
  const wanted = workload === undefined ? undefined : numberOf(workload);
  const rows = new Map<string, PimrRow>();
  let uncounted = 0;
  for await (const files of filesOf(site, month)) {
    for (const { receiver, kind, bill_types } of await setsOf(site, files)) {
      const workload = numberOf(receiver);
      if (wanted !== undefined && workload !== wanted) continue;
      if (!bill_types) uncounted++;
      for (const [billType, claims, lines, amount] of JSON.parse(bill_types ?? '[]') as BillTypeCounts) {
        const key = [workload, kind, billType].join('\n');
        const row = rows.get(key) ?? { workload, month, kind, billType, claims: 0, lines: 0, cents: 0n };
        row.claims += claims;
        row.lines += lines;
        row.cents += parseCents(amount);
        rows.set(key, row);
      }
    }
  }
  return { rows: [...rows].sort(([a], [b]) => (a < b ? -1 : 1)).map(([, row]) => row), uncounted };
}

/** The ids of the partners' files that came in the month, some at a time. */
async function* filesOf({ config, ledger }: Site, month: string): AsyncGenerator<number[]> {
  // Wide enough for any zone and any month.
  const [start, end] = [-1, 32].map((days) => new Date(Date.parse(`${month}-01`) + days * DAY_MS).toISOString());
  for (let after = { received_at: start, id: 0 }; ; ) {
    const files = await ledger
      .selectFrom('files')
      .select(['received_at', 'id'])
      .where((it) => it(it.refTuple('received_at', 'id'), '>', it.tuple(after.received_at, after.id)))
      .where('received_at', '<', end)
      .where('role', '=', 'partner')
      .where('runs', '>', 0)
      .orderBy('received_at')
      .orderBy('id')
      .limit(FILES_PER_STEP)
      .execute();
    const ids = files.filter((file) => localDate(config, file.received_at).startsWith(month)).map(({ id }) => id);
    if (ids.length > 0) yield ids;
    if (files.length < FILES_PER_STEP) return;
    after = files[FILES_PER_STEP - 1];
  }
}

/** The accepted production sets. Those whose blocks were all dismissed are left out, since they may be sent again. */
function setsOf({ ledger }: Site, files: readonly number[]) {
  return ledger
    .selectFrom('sets')
    .innerJoin('interchanges', (join) =>
      join.onRef('interchanges.file_id', '=', 'sets.file_id').onRef('interchanges.ordinal', '=', 'sets.interchange'),
    )
    .select(['interchanges.receiver', 'sets.kind', 'bill_types'])
    .where('sets.file_id', 'in', files)
    .where('sets.kind', 'in', CLAIM_KINDS)
    .where('sets.accepted', '=', 1)
    .where('interchanges.usage', '=', 'P')
    .where(({ exists, selectFrom }) =>
      exists(
        selectFrom('blocks')
          .select('blocks.id')
          .whereRef('blocks.file_id', '=', 'sets.file_id')
          .whereRef('blocks.interchange', '=', 'sets.interchange')
          .whereRef('blocks.kind', '=', 'sets.kind')
          .where('blocks.state', '<>', 'dismissed'),
      ),
    )
    .execute();
}

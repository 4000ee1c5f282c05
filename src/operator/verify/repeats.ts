// Finds control numbers that were given out twice.
import { join } from 'node:path';
import { sql } from 'kysely';
import { CLAIM_KINDS } from '../../config/flat-kinds.js';
import type { Ledger } from '../../ledger/schema.js';
import type { Site } from '../../site/site.js';
import { ignoring } from '../../transport/durable.js';
import type { Differences } from './difference.js';
import { NumberSet } from './number-set.js';
import { PAGE_ROWS, paged } from './paging.js';
import { readSegments } from './read-wire.js';

const LAST_INTERCHANGE_NUMBER = 999_999_999;
const X12_OUTPUTS = ['ta1', '999', '277ca', 'x12'];

/** The blocks' own claim control numbers and CTR17s are matched to the ledger's, so the database can do this search. */
export async function findRepeats(site: Site, differences: Differences): Promise<void> {
  const { ledger } = site;
  for (const [what, rows] of [
    ['claim control number', await repeatedClaimNumbers(ledger)],
    ['CTR17', await repeatedTrackingIds(ledger)],
  ] as const)
    for (const { number, first, last } of rows) {
      const message = `${what} ${number} is used more than once, first in file ${first}`;
      differences.add({ check: 'repeat', fileId: Number(last), message });
    }
  await findRepeatedInterchanges(site, differences);
}

interface Repeat {
  readonly number: string | null;
  readonly first: number;
  readonly last: number;
}

function repeatedClaimNumbers(ledger: Ledger): Promise<Repeat[]> {
  // The claims of an NCPDP transmission share its number, and its position.
  const owner = sql`file_id || ' ' || set_ordinal || ' ' || case when claims.kind = 'NCPDP' then position else ordinal end`;
  return ledger
    .selectFrom('claims')
    .innerJoin('files', 'files.id', 'claims.file_id')
    .select(({ fn }) => ['control_number as number', fn.min('file_id').as('first'), fn.max('file_id').as('last')])
    .where('files.role', '=', 'partner')
    .where('files.accepted_units', '>', 0)
    .where('accepted', '=', 1)
    .where('claims.kind', 'in', CLAIM_KINDS)
    .where('control_number', 'is not', null)
    .groupBy('control_number')
    .having(sql`count(distinct ${owner})`, '>', 1)
    .orderBy('control_number')
    .limit(PAGE_ROWS)
    .execute();
}

function repeatedTrackingIds(ledger: Ledger): Promise<Repeat[]> {
  return ledger
    .selectFrom('blocks')
    .select(({ fn }) => ['tracking_id as number', fn.min('file_id').as('first'), fn.max('file_id').as('last')])
    .where('direction', '=', 'to-system')
    .groupBy('tracking_id')
    .having(({ fn }) => fn.countAll(), '>', 1)
    .orderBy('tracking_id')
    .limit(PAGE_ROWS)
    .execute();
}

/** The ISA13s so far, in about the order in which they were given out. Each may be used once between two wraps. */
class InterchangeNumbers {
  private thisLap = new NumberSet();
  private lastLap: NumberSet | undefined;
  private latest = 0;

  /** False for a repeat. */
  add(number: number): boolean {
    if (this.latest - number > LAST_INTERCHANGE_NUMBER / 2)
      [this.lastLap, this.thisLap] = [this.thisLap, new NumberSet()];
    // Numbers from before a wrap may be committed just after it.
    const late = number - this.latest > LAST_INTERCHANGE_NUMBER / 2 ? this.lastLap : undefined;
    if (!late) this.latest = number;
    const lap = late ?? this.thisLap;
    const isNew = !lap.has(number);
    lap.add(number);
    return isNew;
  }
}

async function findRepeatedInterchanges({ config, ledger }: Site, differences: Differences): Promise<void> {
  const numbers = new InterchangeNumbers();
  const outputs = ledger
    .selectFrom('outputs')
    .selectAll()
    .where('kind', 'in', X12_OUTPUTS)
    .orderBy('id')
    .limit(PAGE_ROWS);
  const check = async (fileId: number, path: string): Promise<void> => {
    for await (const segments of readSegments(join(config.archive, path)))
      for (const elements of segments)
        if (elements[0] === 'ISA' && /^\d{9}$/.test(elements[13]) && !numbers.add(Number(elements[13])))
          differences.add({
            check: 'repeat',
            fileId,
            message: `ISA13 ${elements[13]} of output ${path} was used before`,
          });
  };
  const rows = paged(
    (after) => outputs.where('id', '>', after).execute(),
    (row) => row.id,
  );
  // An output that is missing has been reported with its file, or is purged.
  for await (const { file_id, path } of rows) await check(file_id, path).catch(ignoring('ENOENT'));
}

// The highest numbers that the archive shows to have been given out. A ledger that is new has no count to skip from.
import { join } from 'node:path';
import { countOfClaimNumber } from '../../balance/claim-numbers.js';
import { CLAIM_KINDS } from '../../config/flat-kinds.js';
import { headOf } from '../../gateway/lost-work/identify.js';
import type { FileRow } from '../../ledger/schema.js';
import { folderOf } from '../../site/archive.js';
import { namesIn, runsOf } from '../../site/archive-survey.js';
import { localDate, type Site } from '../../site/site.js';

const ISA13 = /^ISA.{87}(\d{9})/s;

/** By the name of each counter. */
export async function numbersSeen({ config, ledger }: Site, files: readonly FileRow[]): Promise<Map<string, number>> {
  const seen = new Map<string, number>();
  const note = (counter: string, value: number): void => {
    if (value > (seen.get(counter) ?? 0)) seen.set(counter, value);
  };
  for (const { id, token, role, received_at } of files) {
    for (const run of await runsOf(config.archive, token)) {
      const folder = join(config.archive, folderOf(token), run.name);
      for (const name of await namesIn(folder))
        note('envelopes', Number(ISA13.exec(await headOf(join(folder, name)).catch(() => ''))?.[1] ?? 0));
    }
    if (role !== 'partner') continue;
    const last = await ledger
      .selectFrom('claims')
      .select('control_number')
      .where('file_id', '=', id)
      .where('kind', 'in', CLAIM_KINDS)
      .where('control_number', 'is not', null)
      .orderBy('ordinal', 'desc')
      .limit(1)
      .executeTakeFirst();
    if (last?.control_number) note(`claims ${localDate(config, received_at)}`, countOfClaimNumber(last.control_number));
  }
  return seen;
}

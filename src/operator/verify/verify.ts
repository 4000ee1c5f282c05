// Recounts the archive against the ledger. It shares no reader with the code that wrote them, and takes no lock.
import { isDeepStrictEqual } from 'node:util';
import type { FileRow } from '../../ledger/schema.js';
import type { Site } from '../../site/site.js';
import { ignoring } from '../../transport/durable.js';
import { type Difference, Differences } from './difference.js';
import { type Counts, checkFile, type FileResult } from './file.js';
import { PAGE_ROWS, paged } from './paging.js';
import { Positions } from './positions.js';
import { findRepeats } from './repeats.js';
import { findUnknownFiles } from './unknown-files.js';

export interface Verification {
  readonly agrees: boolean;
  readonly checked: Counts;
  readonly differenceCount: number;
  /** The first 1,000. */
  readonly differences: readonly Difference[];
}

export async function verify(site: Site): Promise<Verification> {
  const checked: Counts = { files: 0, outputs: 0, blocks: 0, claims: 0, recounted: 0 };
  const differences = new Differences();
  const positions = new Positions(site.config.layouts);
  const files = site.ledger.selectFrom('files').selectAll().orderBy('id').limit(PAGE_ROWS);
  const rows = paged(
    (after) => files.where('id', '>', after).execute(),
    (row) => row.id,
  );
  for await (const file of rows) {
    const result = await checkSettled(site, file, positions);
    if (!result) continue;
    for (const key of Object.keys(checked) as (keyof Counts)[]) checked[key] += result.counts[key];
    differences.addAll(result.differences);
  }
  await findRepeats(site, differences);
  await findUnknownFiles(site, differences);
  return {
    agrees: differences.count === 0,
    checked,
    differenceCount: differences.count,
    differences: differences.kept,
  };
}

/** A gateway may commit a file while it is checked, so a difference stands only if the row has not changed. Undefined if it is purged. */
async function checkSettled(site: Site, file: FileRow, positions: Positions): Promise<FileResult | undefined> {
  const result = await checkFile(site, file, positions).catch(ignoring('ENOENT'));
  if (result?.differences.count === 0) return result;
  const now = await site.ledger.selectFrom('files').selectAll().where('id', '=', file.id).executeTakeFirst();
  if (!now) return undefined;
  return result && isDeepStrictEqual(now, file) ? result : checkSettled(site, now, positions);
}

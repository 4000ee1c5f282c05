import { findSeen } from '../../ledger/fingerprints.js';
import type { Site } from '../../site/site.js';
import { duplicateCutoff } from '../../site/site.js';
import type { Contents, Duplicates } from '../translation/job.js';

export function fingerprintsOf({ interchanges }: Contents): string[] {
  return [...new Set(interchanges.flatMap(({ fingerprint }) => fingerprint ?? []))];
}

/**
 * The interchanges that a translation accepted, and that the ledger or the same file has already. The file is then
 * translated again with these added to `known`. Undefined if there are none.
 */
export async function findDuplicates(
  { config, ledger }: Site,
  fileId: number,
  contents: Contents,
  known: Duplicates,
): Promise<Duplicates | undefined> {
  if (config.duplicateWindowDays === 0) return undefined;
  const seen = await findSeen(ledger, fingerprintsOf(contents), duplicateCutoff(config));
  const duplicates = new Map(known);
  for (const { ordinal, fingerprint } of contents.interchanges) {
    if (fingerprint === undefined) continue;
    const file = seen.get(fingerprint);
    if (file === undefined) seen.set(fingerprint, fileId);
    else duplicates.set(ordinal, file);
  }
  return duplicates.size > known.size ? duplicates : undefined;
}

import { findSeen } from '../../ledger/fingerprints.js';
import { duplicateCutoff, type Site } from '../../site/site.js';
import type { Duplicates, JobResult } from '../translation/job.js';

export const NO_DUPLICATES: Duplicates = { interchanges: new Map(), sets: new Map() };

export function fingerprintsOf({ interchanges, sets }: JobResult): string[] {
  return [...new Set([...interchanges, ...sets].flatMap(({ fingerprint }) => fingerprint ?? []))];
}

/**
 * What a translation accepted that the ledger, or the same file, has already. A set is known only at its end, when its
 * claims have been answered, so a file with duplicates is translated again with these added. Undefined if there are none.
 */
export async function findDuplicates(
  { config, ledger }: Site,
  fileId: number,
  result: JobResult,
  known: Duplicates,
): Promise<Duplicates | undefined> {
  if (config.duplicateWindowDays === 0) return undefined;
  const seen = await findSeen(ledger, fingerprintsOf(result), duplicateCutoff(config));
  const interchanges = new Map(known.interchanges);
  const sets = new Map(known.sets);
  const judge = (
    found: Map<number, number>,
    { ordinal, fingerprint }: { ordinal: number; fingerprint?: string },
  ): void => {
    if (fingerprint === undefined) return;
    const file = seen.get(fingerprint);
    if (file === undefined) seen.set(fingerprint, fileId);
    else found.set(ordinal, file);
  };
  for (const interchange of result.interchanges) judge(interchanges, interchange);
  for (const set of result.sets) if (!interchanges.has(set.interchange)) judge(sets, set);
  return interchanges.size + sets.size > known.interchanges.size + known.sets.size ? { interchanges, sets } : undefined;
}

// Gives fingerprints to the claims and payments of files from before the ledger kept them, by reading the archive.
import { sql } from 'kysely';
import { CLAIM_KINDS } from '../../config/flat-kinds.js';
import { UsageError } from '../../core/errors.js';
import { jsonRows } from '../../ledger/expressions.js';
import { recordEvent } from '../../ledger/records.js';
import type { FileRow, Ledger } from '../../ledger/schema.js';
import { originalPath } from '../../site/archive.js';
import { checksumOf } from '../../site/checksums.js';
import type { Site } from '../../site/site.js';
import { duplicateCutoff } from '../../site/site.js';
import type { Contents } from '../translation/job.js';
import { readContents } from '../translation/read-contents.js';
import { freeDismissedClaims } from './repeated-claims.js';

/** One at a time in a process, since every file that is being translated waits for the same work. */
const inHand = new WeakMap<Ledger, Promise<void>>();

/** Until this has ended, a repeat of an old claim would go unnoticed. Nearly always there is nothing to do. */
export function fingerprintOldFiles(site: Site, stop: AbortSignal): Promise<void> {
  const work = inHand.get(site.ledger) ?? readAll(site, stop).finally(() => inHand.delete(site.ledger));
  inHand.set(site.ledger, work);
  return work;
}

async function readAll(site: Site, stop: AbortSignal): Promise<void> {
  const { config, ledger } = site;
  const old = ledger
    .selectFrom('files')
    .selectAll()
    .where(sql<boolean>`fingerprinted = 0`)
    .where('received_at', '>', duplicateCutoff(config))
    .where('runs', '>', 0)
    .limit(1);
  for (let file = await old.executeTakeFirst(); file; file = await old.executeTakeFirst()) {
    stop.throwIfAborted();
    const problem = await readOne(site, file, stop);
    const { id } = file;
    await ledger.transaction().execute(async (within) => {
      const row = within.updateTable('files').where('id', '=', id);
      await freeDismissedClaims(within, id);
      await row.set({ fingerprinted: 1 }).execute();
      if (!problem) return;
      await row.set({ state: 'held', hold: 'failed' }).where('state', '=', 'done').execute();
      await recordEvent(within, id, 'held', `a repeat of its claims or payments cannot be noticed, since ${problem}`);
    });
  }
}

/** Gives what kept it from doing so, if anything. */
async function readOne({ config, ledger }: Site, file: FileRow, stop: AbortSignal): Promise<string | undefined> {
  const units = ledger.selectFrom('claims').select('ordinal').where('file_id', '=', file.id);
  if (!(await units.where('accepted', '=', 1).where('kind', '<>', '276').limit(1).executeTakeFirst())) return undefined;
  const path = originalPath(config.archive, file.token);
  const checksum = await checksumOf(path);
  if (checksum?.sha256 !== file.sha256) return `its original ${checksum ? 'has changed' : 'is missing'}`;
  let contents: Contents;
  try {
    contents = await readContents(path, config, stop);
  } catch (error) {
    if (error instanceof UsageError) return error.message;
    throw error;
  }
  for (const { json } of contents.claims.batches) {
    await sql`
      update claims
      set fingerprint = value ->> 10, outcome = value ->> 11, provider = coalesce(provider, value ->> 4)
      from ${jsonRows(ledger, json)}
      where file_id = ${file.id} and ordinal = cast(key as bigint) and accepted = 1
        and set_ordinal = cast(value ->> 0 as bigint) and position = cast(value ->> 9 as bigint)`.execute(ledger);
  }
  const missed = units
    .where('accepted', '=', 1)
    .where('kind', 'in', [...CLAIM_KINDS, '835'])
    .where('fingerprint', 'is', null);
  return (await missed.limit(1).executeTakeFirst()) && 'its original no longer reads as it did';
}

// Removes old files. The ledger goes first and notes the folders, so a kill leaves no row without its file, and no
// folder that the next purge would not find.
import { rm, rmdir } from 'node:fs/promises';
import { dirname, join } from 'node:path';
import { sql } from 'kysely';
import { CLAIM_KINDS } from '../config/flat-kinds.js';
import { UsageError } from '../core/errors.js';
import { purgeCoverage } from '../crossover/eligibility/load.js';
import { engineOf } from '../ledger/engine.js';
import { recordEvent } from '../ledger/records.js';
import type { Ledger } from '../ledger/schema.js';
import { folderOf, isToken } from '../site/archive.js';
import { duplicateCutoff, type Site } from '../site/site.js';
import { exists, ignoring, syncFolder } from '../transport/durable.js';
import { withMaintenanceLock } from './locks.js';
import { UNCONFIRMED } from './views.js';

/** The longest six months. */
const RETENTION_DAYS = 184;
const FILES_PER_STEP = 50;
/** Few enough that one transaction holds up the gateway only briefly. */
const UNITS_PER_STEP = 5000;
/** Coverage is not here: it stands until its insurer changes it. */
const FILE_TABLES = [
  ...['interchanges', 'sets', 'claims', 'findings', 'error_records', 'outputs', 'blocks'],
  ...['deliveries', 'drops', 'envelopes', 'events', 'fingerprints', 'crossovers', 'crossover_errors'],
] as const;

export type SpareReason =
  'waiting' | 'held' | 'open' | 'undelivered' | 'duplicateWindow' | 'sentSince' | 'dayNotClosed';

export interface PurgeOptions {
  readonly olderThanDays: number;
  /** Allows an age below the store-and-forward promise. It spares no less. */
  readonly force?: boolean;
  readonly dryRun?: boolean;
}

export interface PurgeReport {
  readonly cutoff: string;
  readonly dryRun: boolean;
  readonly files: number;
  readonly units: number;
  /** How many files that are old enough were kept, by the first reason that each has. */
  readonly spared: Partial<Record<SpareReason, number>>;
}

interface Candidate {
  readonly id: number;
  readonly token: string;
  readonly units: number;
  readonly spare: SpareReason | null;
}

export async function purge(site: Site, options: PurgeOptions, actor: string): Promise<PurgeReport> {
  const { config, ledger } = site;
  const { olderThanDays, force = false, dryRun = false } = options;
  if (!(olderThanDays >= 0 && olderThanDays <= 36_500)) throw new UsageError('the age must be 0 to 36,500 days');
  if (olderThanDays < RETENTION_DAYS && !force)
    throw new UsageError(
      `claims are kept for at least six months, which is ${RETENTION_DAYS} days; a lower age needs --force`,
    );
  const cutoff = new Date(Date.now() - olderThanDays * 86_400_000).toISOString();
  const report = { cutoff, dryRun, files: 0, units: 0, spared: {} as PurgeReport['spared'] };
  return withMaintenanceLock(config, async () => {
    // Or the patients' data would stay in the ledger's free pages.
    if (engineOf(ledger) === 'sqlite') await sql`pragma secure_delete = on`.execute(ledger);
    for (let after: number | undefined = 0; after !== undefined; ) {
      const from: number = after;
      after = await ledger.transaction().execute(async (within): Promise<number | undefined> => {
        const gone: Candidate[] = [];
        let last: number | undefined;
        let units = 0;
        for (const file of await findCandidates({ config, ledger: within }, cutoff, from)) {
          last = file.id;
          if (file.spare) report.spared[file.spare] = (report.spared[file.spare] ?? 0) + 1;
          else {
            gone.push(file);
            units += file.units;
          }
          if (units >= UNITS_PER_STEP) break;
        }
        if (!dryRun && gone.length > 0) await removeRows(within, gone, actor);
        report.files += gone.length;
        report.units += units;
        return last;
      });
      if (!dryRun) await removeFolders(site);
    }
    if (!dryRun) await purgeCoverage(ledger);
    return report;
  });
}

function findCandidates({ config, ledger }: Site, cutoff: string, after: number): Promise<Candidate[]> {
  const window = duplicateCutoff(config);
  return ledger
    .selectFrom('files')
    .select(['id', 'token', 'received_units as units'])
    .select((it) => {
      const blocks = it.selectFrom('blocks').select('blocks.id').whereRef('blocks.file_id', '=', 'files.id');
      const deliveries = it
        .selectFrom('deliveries')
        .select('deliveries.id')
        .whereRef('deliveries.file_id', '=', 'files.id');
      const keys = it.selectFrom('fingerprints').select('key').whereRef('fingerprints.file_id', '=', 'files.id');
      const claimBlocks = blocks.where('direction', '=', 'to-system').where('blocks.kind', 'in', CLAIM_KINDS);
      const reasons = {
        waiting: it('pending', '=', 1),
        held: it('state', '=', 'held'),
        open: it.exists(blocks.where('blocks.state', 'in', [...UNCONFIRMED, 'held'])),
        undelivered: it.exists(
          deliveries.where((row) => row.or([row('deliveries.state', '<>', 'delivered'), row('in_doubt', '=', 1)])),
        ),
        duplicateWindow: it.or([it('received_at', '>', window), it.exists(keys.where('seen_at', '>', window))]),
        sentSince: it.exists(blocks.where('sent_at', '>', cutoff)),
        dayNotClosed: it.exists(claimBlocks.where('blocks.mailbox', 'is not', null).where('blocks.day_id', 'is', null)),
      } satisfies Record<SpareReason, unknown>;
      const cases = Object.entries(reasons).map(([reason, applies]) => sql`when ${applies} then ${sql.lit(reason)}`);
      return sql<SpareReason | null>`case ${sql.join(cases, sql` `)} end`.as('spare');
    })
    .where('id', '>', after)
    .where('received_at', '<=', cutoff)
    .orderBy('id')
    .limit(FILES_PER_STEP)
    .execute();
}

async function removeRows(ledger: Ledger, files: readonly Candidate[], actor: string): Promise<void> {
  const ids = files.map(({ id }) => id);
  for (const table of FILE_TABLES) await ledger.deleteFrom(table).where('file_id', 'in', ids).execute();
  await ledger.deleteFrom('files').where('id', 'in', ids).execute();
  await ledger
    .insertInto('purges')
    .values(files.map(({ token }) => ({ token })))
    .execute();
  await recordEvent(ledger, null, 'purged', `files ${ids.join(', ')}`, actor);
}

async function removeFolders({ config, ledger }: Site): Promise<void> {
  const tokens = (await ledger.selectFrom('purges').select('token').execute()).map(({ token }) => token);
  if (tokens.length === 0) return;
  // An archive that is not mounted must not be taken for one that is clean.
  await syncFolder(config.archive);
  const folders = tokens.filter(isToken).map((token) => join(config.archive, folderOf(token)));
  for (const folder of folders) await rm(folder, { recursive: true, force: true });
  const yesterday = new Date(Date.now() - 86_400_000).toISOString().slice(0, 10);
  for (const day of new Set(folders.map(dirname))) {
    if (await exists(day)) await syncFolder(day);
    // The gateway may be about to use a recent day's folder.
    if (day < join(config.archive, yesterday)) await rmdir(day).catch(ignoring('ENOTEMPTY', 'EEXIST', 'ENOENT'));
  }
  await ledger.deleteFrom('purges').where('token', 'in', tokens).execute();
}

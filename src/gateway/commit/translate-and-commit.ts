// Takes an archived file to one commit, which records its contents, its outputs and their deliveries together.
import { join } from 'node:path';
import { UsageError } from '../../core/errors.js';
import { disabledBy } from '../../edits/switches.js';
import { readSwitches } from '../../ledger/edit-switches.js';
import { claimKeys } from '../../ledger/fingerprints.js';
import { hasProviders } from '../../ledger/providers.js';
import type { FileRow, Ledger } from '../../ledger/schema.js';
import { originalPath } from '../../site/archive.js';
import { settleFileState } from '../../site/blocks.js';
import { runFolder } from '../../site/outputs.js';
import { duplicateCutoff, localDate, type Site } from '../../site/site.js';
import { dispatchPartnerFile, routeHeldBlocks } from '../handlers/partner/dispatch.js';
import { crossoverHandlerOf } from '../handlers/registry.js';
import { dispatchSystemFile } from '../handlers/system/dispatch.js';
import { CLAIMS_PER_STEP } from '../translation/claim-notes.js';
import type { Job, JobResult } from '../translation/job.js';
import { translateFile } from '../translation/translator.js';
import { claimsAhead, contentSteps } from './contents.js';
import type { ControlNumbers } from './control-numbers.js';
import { findDuplicates, fingerprintsOf, NO_DUPLICATES } from './duplicates.js';
import { findMisjudgedProviders } from './enrolment.js';
import { type Processed, processed, recordVerdict } from './file-outcome.js';

/** Another file claimed one of this file's fingerprints between the check and the commit. */
class CommitConflict extends Error {}

export async function processFile(
  site: Site,
  file: FileRow,
  numbers: ControlNumbers,
  stop: AbortSignal,
): Promise<Processed> {
  const { config, ledger } = site;
  if (!Object.hasOwn(file.role === 'partner' ? config.partners : config.systems, file.mailbox)) {
    throw new UsageError(`the configuration has no ${file.role} ${file.mailbox}`);
  }
  const handle = await crossoverHandlerOf(site, file);
  if (handle) return handle(site, file, stop, numbers);
  // Claims that were accepted keep their control numbers and acknowledgments, and need only a route.
  if (file.role === 'partner' && file.runs > 0 && (await hasBlocks(ledger, file)))
    return ledger.transaction().execute((within) => reroute({ config, ledger: within }, file));

  let job = describeJob(site, file, await numbers.estimate(site, file));
  const disabledEdits = disabledBy(await readSwitches(ledger), job.partner?.paper ? 'paper' : 'electronic');
  const isEnrolling = job.partner && config.edits === 'medicare' && (await hasProviders(ledger));
  job = { ...job, options: { ...job.options, disabledEdits }, providers: isEnrolling ? new Map() : undefined };
  for (;;) {
    const result = await translateFile(job, file.bytes, stop, claimsAhead(ledger, file.id));
    const { claimNumbers, envelopeNumbers } = result.used;
    // Before duplicates are sought, since a set whose claims all fail here is no duplicate and makes none.
    const providers = job.providers && (await findMisjudgedProviders(ledger, result.assumptions ?? [], job.providers));
    if (providers) {
      job = { ...job, providers };
      continue;
    }
    const duplicates = await findDuplicates(site, file.id, result, job.duplicates);
    if (duplicates) job = { ...job, duplicates };
    else if (claimNumbers > job.claimNumbers.count || envelopeNumbers > job.envelopeNumbers.count) {
      job = { ...job, ...(await numbers.reserve(site, file, result.used)) };
    } else {
      try {
        const outcome = await commit(site, file, result, stop);
        numbers.committed(file);
        return outcome;
      } catch (error) {
        if (!(error instanceof CommitConflict)) throw error;
      }
    }
  }
}

async function hasBlocks(ledger: Ledger, file: FileRow): Promise<boolean> {
  return (await ledger.selectFrom('blocks').select('id').where('file_id', '=', file.id).limit(1).execute()).length > 0;
}

async function reroute(site: Site, file: FileRow): Promise<Processed> {
  await routeHeldBlocks(site, file);
  await site.ledger.updateTable('files').set({ pending: 0 }).where('id', '=', file.id).execute();
  return { verdict: file.verdict, hold: await settleFileState(site.ledger, file.id, undefined) };
}

function describeJob({ config }: Site, file: FileRow, numbers: Pick<Job, 'claimNumbers' | 'envelopeNumbers'>): Job {
  const { edits, rejectScope, timeZone, layouts, codeSets, partners, systems, workloadChanges, archive } = config;
  const delimiters = Object.values(file.role === 'system' ? partners : {}).flatMap(({ ids, delimiters: own }) =>
    own ? ids.map((id) => [id, own] as const) : [],
  );
  const partner = file.role === 'partner' ? partners[file.mailbox] : undefined;
  return {
    fileId: file.id,
    name: file.name,
    source: originalPath(archive, file.token),
    folder: join(archive, runFolder(file)),
    options: {
      edits,
      rejectScope,
      timeZone,
      layouts,
      codeSets,
      paper: partner?.paper,
      now: new Date(file.received_at),
    },
    partner,
    delimiters: new Map(delimiters),
    routes:
      file.role === 'partner'
        ? { systems, workloadChanges, partners: {}, date: localDate(config, new Date()) }
        : undefined,
    duplicates: NO_DUPLICATES,
    ...numbers,
  };
}

async function commit(
  { config, ledger }: Site,
  file: FileRow,
  result: JobResult,
  stop: AbortSignal,
): Promise<Processed> {
  const isLarge = result.claims.count > CLAIMS_PER_STEP;
  const writeContents = async (run: (step: (ledger: Ledger) => Promise<void>) => Promise<void>): Promise<void> => {
    for (const step of contentSteps(file.id, result)) await run(step);
  };
  // A large file's rows go in ahead, in steps. They count for nothing until the file's own row says so.
  if (isLarge) {
    await writeContents(async (step) => {
      stop.throwIfAborted();
      await ledger.transaction().execute(step);
      await new Promise(setImmediate);
    });
  }
  return ledger.transaction().execute(async (within) => {
    const site = { config, ledger: within };
    const keys = config.duplicateWindowDays > 0 ? fingerprintsOf(result) : [];
    if (!(await claimKeys(within, keys, file.id, new Date().toISOString(), duplicateCutoff(config))))
      throw new CommitConflict();
    if (!isLarge) await writeContents((step) => step(within));
    await recordVerdict(within, file, kindsOf(result), result.report);
    const own = await (file.role === 'partner' ? dispatchPartnerFile : dispatchSystemFile)(site, file, result);
    return processed(result.report, await settleFileState(within, file.id, own));
  });
}

function kindsOf({ sets, answers, blocks }: JobResult): string {
  const ofBlocks = blocks.map(({ kind, read }) =>
    read?.verdict === 'receipt' || read?.verdict === 'end of day' ? read.verdict : kind,
  );
  return [...new Set([...sets.map(({ kind }) => kind), ...answers.map(({ kind }) => kind), ...ofBlocks])].join(',');
}

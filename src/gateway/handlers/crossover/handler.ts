// Takes a claims system's crossover flat file to one commit.
import { join } from 'node:path';
import { FindingLog } from '../../../core/findings.js';
import { Tally } from '../../../core/money.js';
import { summarise } from '../../../core/report.js';
import type { ClaimKind } from '../../../crossover/claim-format.js';
import { ClaimsReader, formatOf } from '../../../crossover/claims/reader.js';
import { coverageVersion } from '../../../crossover/coverage.js';
import { isLedgerOutage } from '../../../ledger/engine.js';
import { recordEvent } from '../../../ledger/records.js';
import type { FileRow, Hold, Ledger } from '../../../ledger/schema.js';
import { settleFileState } from '../../../site/blocks.js';
import { runFolder } from '../../../site/outputs.js';
import type { Site } from '../../../site/site.js';
import { settle } from '../../../translate/settings.js';
import { makeEmptyFolder } from '../../../transport/durable.js';
import { type Processed, processed, recordFindings, recordVerdict } from '../../commit/file-outcome.js';
import { sendNotices } from '../error-report/notices.js';
import { reportFailures } from '../error-report/publish.js';
import type { FileHandler } from '../file-handler.js';
import { isFromSystem } from '../file-handler.js';
import { answerSystem, trackResending } from './answers.js';
import { ClaimBatches, type Pending } from './batch.js';
import { CommitConflict, recordCrossings } from './crossings.js';
import { Failures } from './failures.js';
import { InsurerOutputs } from './outputs.js';
import { skipGiven } from './references.js';
import { type ClaimsRun, readClaims, type Survey, surveyClaims } from './survey.js';

const CLAIMS_PER_BATCH = 1000;
/** Keeps a batch of very long claims as small as one of ordinary ones. */
const RECORDS_PER_BATCH = 100_000;
const ROWS_PER_STEP = 5000;

export const crossoverHandler: FileHandler = {
  takesFrom: isFromSystem,
  recognises: (content) => content.format === 'flat' && content.framing.crossover === true,
  process: processClaimsFile,
};

async function processClaimsFile(site: Site, file: FileRow, stop: AbortSignal): Promise<Processed> {
  if (file.runs > 0 && file.verdict !== 'rejected') return replayAccepted(site, file);
  const { layouts, timeZone, edits, archive } = site.config;
  const folder = join(archive, runFolder(file));
  for (;;) {
    const run = { site, file, stop, settings: settle({ layouts, timeZone, edits }), log: new FindingLog() };
    await takeBack(site.ledger, file);
    await makeEmptyFolder(folder);
    const survey = await surveyClaims(run);
    if (survey.hold || !survey.kind) return commit(run, survey, new Tally(), async () => survey.hold);
    try {
      return await cross(run, survey, survey.kind, folder);
    } catch (error) {
      if (error instanceof CommitConflict) continue;
      // The next run takes the rows back too, so a failure here must not hide the cause. A commit may have held.
      if (!stop.aborted && !isLedgerOutage(error)) await takeBack(site.ledger, file).catch(() => undefined);
      throw error;
    }
  }
}

async function cross(run: ClaimsRun, survey: Survey, kind: ClaimKind, folder: string): Promise<Processed> {
  const { site, file, settings } = run;
  const format = formatOf(kind, settings);
  const [outputs, failures] = [new InsurerOutputs(run, kind, format), new Failures(folder)];
  try {
    await skipGiven(
      site.ledger,
      survey.sets.flatMap(({ cobaId, reference }) => (cobaId && reference) || []),
    );
    const batches = new ClaimBatches(run, kind, format, await coverageVersion(site.ledger), outputs, failures);
    const pending: Pending[] = [];
    let sets = 0;
    const reader = new ClaimsReader(settings, {
      claim: (claim) => pending.push({ claim, set: survey.sets[sets] }),
      closeSet: () => sets++,
    });
    await readClaims(run, reader, async () => {
      const records = (pending.at(-1)?.claim.line ?? 0) - (pending[0]?.claim.line ?? 0);
      if (pending.length >= CLAIMS_PER_BATCH || records >= RECORDS_PER_BATCH) await batches.cross(pending.splice(0));
    });
    await batches.cross(pending);
    await outputs.finish();

    return await commit(run, survey, batches.accepted, async (within) => {
      await recordCrossings(within.ledger, file.id, batches.claims, batches.counts.get('crossed') ?? 0);
      await outputs.send(within.ledger);
      const counts = [...batches.counts].map(([state, count]) => `${count} ${state}`);
      await recordEvent(within.ledger, file.id, 'crossed', counts.join(', ') || 'no claims');
      return reportFailures(within, file, failures.read());
    });
  } finally {
    outputs.discard();
    failures.discard();
  }
}

function commit(
  { site: { config, ledger }, file, log }: ClaimsRun,
  survey: Survey,
  accepted: Tally,
  dispatch: (within: Site) => Promise<Hold | undefined>,
): Promise<Processed> {
  const report = summarise(file.name, { received: survey.received, accepted, anyAccepted: !survey.hold }, log);
  return ledger.transaction().execute(async (within) => {
    const site = { config, ledger: within };
    await recordFindings(within, file.id, report);
    await recordVerdict(within, file, `${survey.kind ?? ''} crossover`.trim(), report);
    await answerSystem(site, file, survey);
    const hold = await dispatch(site);
    await trackResending(site, file, survey);
    return processed(report, await settleFileState(within, file.id, hold));
  });
}

/** Its claims were settled for good. Only what the file was held for, the providers' notices, is tried again. */
function replayAccepted({ config, ledger }: Site, file: FileRow): Promise<Processed> {
  return ledger.transaction().execute(async (within) => {
    const hold = await sendNotices({ config, ledger: within }, file);
    await within
      .updateTable('files')
      .set({ pending: 0, runs: file.runs + 1 })
      .where('id', '=', file.id)
      .execute();
    return { verdict: file.verdict, hold: await settleFileState(within, file.id, hold) };
  });
}

/** Removes the rows of a run that was never committed. */
async function takeBack(ledger: Ledger, { id }: FileRow): Promise<void> {
  const { last } = await ledger
    .selectFrom('crossovers')
    .select(({ fn }) => fn.max('ordinal').as('last'))
    .where('file_id', '=', id)
    .executeTakeFirstOrThrow();
  for (let end = Number(last); end > 0; end -= ROWS_PER_STEP) {
    await ledger
      .deleteFrom('crossovers')
      .where('file_id', '=', id)
      .where('ordinal', '>', end - ROWS_PER_STEP)
      .execute();
    await new Promise(setImmediate);
  }
}

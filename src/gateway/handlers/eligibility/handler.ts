// Takes an insurer's eligibility file to one commit, which brings its changes into force and queues its answers.
import { open, stat, writeFile } from 'node:fs/promises';
import { join } from 'node:path';
import { summarise } from '../../../core/report.js';
import {
  acknowledgment,
  type Counts,
  noCounts,
  resultOf,
  resultsHeader,
  resultsTrailer,
} from '../../../crossover/eligibility/answers.js';
import { CoverageLoad, OutOfOrder, undoLoad } from '../../../crossover/eligibility/load.js';
import { applyRecords, isDetail } from '../../../crossover/eligibility/records.js';
import { claimKeys } from '../../../ledger/fingerprints.js';
import { recordEvent } from '../../../ledger/records.js';
import type { FileRow } from '../../../ledger/schema.js';
import { settleFileState } from '../../../site/blocks.js';
import type { Written } from '../../../site/outputs.js';
import { answerName, runFolder, sealOutput, sendOutput } from '../../../site/outputs.js';
import { duplicateCutoff, type Site } from '../../../site/site.js';
import { makeEmptyFolder, syncFolder } from '../../../transport/durable.js';
import { type Processed, processed, recordFindings, recordVerdict } from '../../commit/file-outcome.js';
import type { FileHandler } from '../file-handler.js';
import { isFromInsurer } from '../file-handler.js';
import { type Reading, readRecords, refuse, type Survey, surveyFile } from './survey.js';

/** The layout's name, and the file's kind in the ledger. */
const ELIGIBILITY = 'ELIGIBILITY';

export const eligibilityHandler: FileHandler = {
  takesFrom: isFromInsurer,
  recognises: (content) => 'layout' in content && content.layout === ELIGIBILITY,
  orderedKind: ELIGIBILITY,
  process: processEligibilityFile,
};

const DATA_SETS = { ack: 'acknowledgment', results: 'response' } as const;

interface Applied extends Reading {
  readonly counts: Counts;
  /** A file that is rejected whole has none, and no results either. */
  readonly load?: CoverageLoad;
}

const folderOf = ({ config }: Site, file: FileRow): string => join(config.archive, runFolder(file));

async function processEligibilityFile(site: Site, file: FileRow, stop: AbortSignal): Promise<Processed> {
  const startAfresh = async (): Promise<void> => {
    await undoLoad(site.ledger, file.id);
    await makeEmptyFolder(folderOf(site, file));
  };
  await startAfresh();
  const survey = await surveyFile(site, file, stop);
  try {
    if (!survey.records.rejected) return await commit(site, file, survey, await apply(site, file, survey, stop));
  } catch (error) {
    if (!(error instanceof OutOfOrder)) throw error;
    refuse(
      survey,
      'order',
      `File ${error.laterFile} came later for this COBA ID, and this one could undo its changes.`,
    );
    await startAfresh();
  }
  const counts = { ...noCounts(), rejected: survey.records.outcome.received.units };
  return commit(site, file, survey, { ...survey, counts });
}

async function apply(site: Site, file: FileRow, { heading }: Survey, stop: AbortSignal): Promise<Applied> {
  const load = new CoverageLoad(site.ledger, file.id, heading.cobaId);
  const counts = noCounts();
  await load.begin();
  const results = await open(join(folderOf(site, file), 'results'), 'w', 0o600);
  try {
    await results.writeFile(resultsHeader(heading));
    const reading = await readRecords(site, file, stop, async (batch) => {
      const records = batch.filter(isDetail);
      const outcomes = await applyRecords(load, records);
      for (const outcome of outcomes) counts[outcome]++;
      await results.writeFile(records.map((record, at) => resultOf(record, outcomes[at])).join(''));
    });
    await results.writeFile(resultsTrailer(counts));
    return { ...reading, counts, load };
  } finally {
    await results.close();
  }
}

async function commit(site: Site, file: FileRow, survey: Survey, applied: Applied): Promise<Processed> {
  const { config, ledger } = site;
  const { records, log, counts, load } = applied;
  const report = summarise(file.name, records.outcome, log);
  const folder = folderOf(site, file);
  const ack = acknowledgment(survey.heading, report.status, counts, records.faults);
  await writeFile(join(folder, 'ack'), ack, { mode: 0o600 });
  const answers: (Written & { readonly kind: keyof typeof DATA_SETS })[] = [];
  for (const kind of load ? (['ack', 'results'] as const) : (['ack'] as const)) {
    const sha256 = await sealOutput(join(folder, kind));
    answers.push({ kind, name: kind, bytes: (await stat(join(folder, kind))).size, envelopes: [], sha256 });
  }
  await syncFolder(folder);
  // A file of which nothing was accepted may be replayed or sent again, so it leaves no trace.
  if (report.accepted.units === 0) await undoLoad(ledger, file.id);
  return ledger.transaction().execute(async (within) => {
    await recordFindings(within, file.id, report);
    await recordVerdict(within, file, ELIGIBILITY, report);
    if (load && report.accepted.units > 0) {
      await load.publish(within);
      await claimKeys(within, [survey.fingerprint], file.id, new Date().toISOString(), duplicateCutoff(config));
      const totals = Object.entries(counts).map(([result, count]) => `${count} ${result}`);
      await recordEvent(within, file.id, 'applied', `COBA ID ${load.cobaId}: ${totals.join(', ')}`);
    }
    for (const answer of answers) {
      const dataSet = survey.insurer?.dataSets[DATA_SETS[answer.kind]];
      await sendOutput(within, file, answer, file.mailbox, answerName(file, answer.kind), dataSet);
    }
    return processed(report, await settleFileState(within, file.id, undefined));
  });
}

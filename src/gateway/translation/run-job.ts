import { stat } from 'node:fs/promises';
import { basename, join } from 'node:path';
import { claimControlNumber } from '../../balance/claim-numbers.js';
import type { OutputKind } from '../../core/report.js';
import type { Written } from '../../site/outputs.js';
import { Input } from '../../translate/input.js';
import { Outputs } from '../../translate/outputs.js';
import { TRANSLATED_KINDS } from '../../translate/plan.js';
import { type Settings, settle } from '../../translate/settings.js';
import { type Content, describeRecords } from '../../translate/sniff.js';
import { read } from '../../translate/translate.js';
import { makeEmptyFolder, syncFile, syncFolder } from '../../transport/durable.js';
import { BlockCutter } from './block-cutter.js';
import { type ClaimBatch, ClaimNotes } from './claim-notes.js';
import type { Job, JobResult } from './job.js';
import { PlacedLog } from './placed-log.js';
import { Recorder } from './recorder.js';

const ACKNOWLEDGMENTS: readonly OutputKind[] = ['trn', 'ta1', '999', '277ca', 'response'];
const SENDERS =
  'The gateway takes an eligibility file from an insurer, and a Detailed Error Report from an insurer or a claims system.';

/** Translates a file into its folder of the archive, and syncs the outputs. */
export async function runJob(job: Job, handOver?: (batch: ClaimBatch) => void): Promise<JobResult> {
  await makeEmptyFolder(job.folder);
  const input = await Input.open(job.source, job.options);
  let outputs: Outputs | undefined;
  try {
    input.content = admit(input.content, job);
    outputs = new Outputs(job.folder, 'reply', TRANSLATED_KINDS[input.content.format]);
    const log: PlacedLog = new PlacedLog(() => recorder.envelopes.sets.length);
    const cutter = new BlockCutter(job, outputs, log);
    const claims = new ClaimNotes(handOver);
    const recorder = new Recorder(job, claims, cutter, log.tally);
    let claimNumbers = 0;
    const base = settle(job.options);
    const settings: Settings = {
      ...base,
      observer: recorder,
      nextInterchange: (kind) => cutter.nextEnvelope(kind),
      claimNumber(system, ordinal): string {
        claimNumbers = Math.max(claimNumbers, ordinal);
        return claimControlNumber(system, base.stamp, job.claimNumbers.first + ordinal - 1);
      },
      blockId: (_, ordinal) => `${job.fileId}-${ordinal}`,
    };
    const report = await read(job.name, { input, settings, log, outputs, onProgress: undefined });

    const paths = new Map((await outputs.publish()).map(({ kind, path }) => [kind, path as string]));
    const blocks = await cutter.finish(paths);
    const acknowledgments: Written[] = [];
    for (const [kind, path] of paths) {
      if (!job.partner || !ACKNOWLEDGMENTS.includes(kind)) continue;
      acknowledgments.push({
        kind,
        name: basename(path),
        bytes: (await stat(path)).size,
        envelopes: cutter.takeEnvelopes(kind),
      });
    }
    await syncAll(job.folder, [...acknowledgments, ...blocks.flatMap(({ output }) => output ?? [])]);
    const { interchanges, sets } = recorder.envelopes;
    const used = { claimNumbers, envelopeNumbers: cutter.envelopesUsed };
    return {
      report,
      interchanges,
      sets,
      claims: claims.finish(),
      errors: job.partner ? log.tally.records : [],
      answers: recorder.answers.all,
      acknowledgments,
      blocks,
      used,
    };
  } finally {
    outputs?.discard();
    await input.close();
  }
}

/** A partner's flat file would skip every edit, and a claims system has nobody to read acknowledgments. */
function admit(content: Content, { partner }: Job): Content {
  if (content.format === 'records') {
    const message = `This is ${describeRecords(content)}, which this mailbox may not send. ${SENDERS}`;
    return { format: 'refused', edit: 'file.mailbox', message };
  }
  if (content.format === 'refused' || (content.format === 'flat') === (partner === undefined)) return content;
  const message = partner
    ? 'This is a flat file. A partner sends X12 or NCPDP.'
    : 'This is not a flat file, which is all that a claims system sends.';
  return { format: 'refused', edit: 'file.mailbox', message };
}

async function syncAll(folder: string, files: readonly Written[]): Promise<void> {
  const AT_ONCE = 16;
  for (let at = 0; at < files.length; at += AT_ONCE) {
    await Promise.all(files.slice(at, at + AT_ONCE).map(({ name }) => syncFile(join(folder, name))));
  }
  await syncFolder(folder);
}

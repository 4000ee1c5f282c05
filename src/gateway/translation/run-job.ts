import { stat } from 'node:fs/promises';
import { basename, join } from 'node:path';
import { claimControlNumber } from '../../balance/claim-numbers.js';
import type { OutputKind } from '../../core/report.js';
import type { Written } from '../../site/outputs.js';
import { sealOutput } from '../../site/outputs.js';
import { Input } from '../../translate/input.js';
import { Outputs } from '../../translate/outputs.js';
import { TRANSLATED_KINDS } from '../../translate/plan.js';
import { type Settings, settle } from '../../translate/settings.js';
import { type Content, describeRecords } from '../../translate/sniff.js';
import { read } from '../../translate/translate.js';
import { makeEmptyFolder, syncFolder } from '../../transport/durable.js';
import { BlockCutter } from './blocks/cutter.js';
import type { Job, JobResult } from './job.js';
import { Recorder } from './recorder.js';
import type { RowBatch } from './row-notes.js';

const ACKNOWLEDGMENTS: readonly OutputKind[] = ['trn', 'ta1', '999', '277ca', 'response'];
const SENDERS =
  'The gateway takes an eligibility file from an insurer, and a Detailed Error Report from an insurer or a claims system.';

/** Translates a file into its folder of the archive, and syncs the outputs. */
export async function runJob(job: Job, handOver?: (batch: RowBatch) => void): Promise<JobResult> {
  await makeEmptyFolder(job.folder);
  const input = await Input.open(job.source, job.options);
  let outputs: Outputs | undefined;
  try {
    input.content = admit(input.content, job);
    outputs = new Outputs(job.folder, 'reply', TRANSLATED_KINDS[input.content.format]);
    const recorder: Recorder = new Recorder(job, () => cutter, handOver);
    const { log } = recorder;
    const cutter = new BlockCutter(job, outputs, log);
    let claimNumbers = 0;
    const base = settle(job.options);
    const settings: Settings = {
      ...base,
      observer: recorder,
      nextInterchange: (kind) => cutter.nextEnvelope(kind),
      claimNumber(system, ordinal): string {
        claimNumbers = Math.max(claimNumbers, ordinal);
        recorder.lastNumber = claimControlNumber(system, base.stamp, job.claimNumbers.first + ordinal - 1);
        return recorder.lastNumber;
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
    const written = [...acknowledgments, ...blocks.flatMap(({ output }) => output ?? [])];
    await sealAll(job.folder, written);
    const { sound, flawed, hasUnreadRejection, rejectsClaims } = recorder.answers;
    return {
      report,
      ...recorder.finish(),
      answers: { sound, flawed, hasUnreadRejection, rejectsClaims },
      acknowledgments,
      blocks,
      used: { claimNumbers, envelopeNumbers: cutter.envelopesUsed },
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

/** Syncs each output, and gives it its checksum. */
async function sealAll(folder: string, files: readonly Written[]): Promise<void> {
  const AT_ONCE = 16;
  const seal = async (file: Written): Promise<void> => {
    file.sha256 = await sealOutput(join(folder, file.name));
  };
  for (let at = 0; at < files.length; at += AT_ONCE) await Promise.all(files.slice(at, at + AT_ONCE).map(seal));
  await syncFolder(folder);
}

// The first reading of an eligibility file, which changes nothing: may it be applied at all?
import { createHash } from 'node:crypto';
import { insurersOf } from '../../../config/insurers.js';
import { type Finding, FindingLog } from '../../../core/findings.js';
import { isClaimBased } from '../../../crossover/coba-ranges.js';
import type { Heading } from '../../../crossover/eligibility/answers.js';
import type { Insurer } from '../../../crossover/insurer.js';
import { findSeen } from '../../../ledger/fingerprints.js';
import type { FileRow } from '../../../ledger/schema.js';
import { originalPath } from '../../../site/archive.js';
import { duplicateCutoff, localDate, type Site } from '../../../site/site.js';
import { Input } from '../../../translate/input.js';
import { type FileRecord, RecordFile } from '../../../translate/record-file.js';

export interface Reading {
  readonly records: RecordFile;
  readonly log: FindingLog;
}

export interface Survey extends Reading {
  readonly heading: Heading;
  /** Undefined unless the header names one of the mailbox's own. */
  readonly insurer: Insurer | undefined;
  /** The same for the same records, however they were saved. */
  readonly fingerprint: string;
}

export async function readRecords(
  { config }: Site,
  file: FileRow,
  stop: AbortSignal,
  onBatch: (batch: FileRecord[]) => void | Promise<void>,
): Promise<Reading> {
  const input = await Input.open(originalPath(config.archive, file.token));
  try {
    const log = new FindingLog();
    if (input.repair) log.add(input.repair);
    const records = new RecordFile(input, log);
    for await (const batch of records.batches()) {
      stop.throwIfAborted();
      await onBatch(batch);
      await new Promise(setImmediate);
    }
    return { records, log };
  } finally {
    await input.close();
  }
}

export async function surveyFile(site: Site, file: FileRow, stop: AbortSignal): Promise<Survey> {
  const { config, ledger } = site;
  const hash = createHash('sha256');
  const received = localDate(config, file.received_at).replaceAll('-', '');
  const heading = { cobaId: '', created: '', received, fileId: file.id };
  let insurer: Insurer | undefined;
  const reading = await readRecords(site, file, stop, (batch) => {
    hash.update(batch.map(({ raw }) => `${raw.trimEnd()}\n`).join(''), 'latin1');
    const header = heading.cobaId === '' && batch.find(({ type }) => type === 'E00');
    if (!header) return;
    Object.assign(heading, { cobaId: header.text('COBA-ID'), created: header.text('CREATED') });
    const named = insurersOf(config).get(heading.cobaId);
    if (named?.mailbox === file.mailbox) insurer = named;
    if (!insurer) header.flag('COBA-ID', 'sender', `it must be one of the COBA IDs of the mailbox ${file.mailbox}`);
    else if (isClaimBased(insurer.cobaId))
      header.flag('COBA-ID', 'claim-based', 'an insurer in a claim-based range sends no eligibility file');
  });
  const fingerprint = `eligibility ${hash.digest('hex')}`;
  const same = (await findSeen(ledger, [fingerprint], duplicateCutoff(config))).get(fingerprint);
  if (same !== undefined) refuse(reading, 'duplicate', `The same records were applied already, as file ${same}.`);
  return { ...reading, heading, insurer, fingerprint };
}

export function refuse({ records, log }: Reading, rule: string, problem: string): void {
  const message = `${problem} The whole file is rejected.`;
  const fault: Finding = { edit: `${records.map.name}.${rule}`, severity: 'error', message, line: 1 };
  log.add(fault, true);
  records.faults.push(fault);
}

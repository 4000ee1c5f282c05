// Takes a Detailed Error Report from a claims system or an insurer to one commit.
import { appendFile, open, rm, writeFile } from 'node:fs/promises';
import { join } from 'node:path';
import { FindingLog } from '../../../core/findings.js';
import { summarise } from '../../../core/report.js';
import { oneOf } from '../../../core/text.js';
import { type Cause, kindOfReport, readDetail, reportOf } from '../../../crossover/errors/report.js';
import type { FileRow, Hold } from '../../../ledger/schema.js';
import { originalPath } from '../../../site/archive.js';
import { settleFileState } from '../../../site/blocks.js';
import { runFolder } from '../../../site/outputs.js';
import type { Site } from '../../../site/site.js';
import { Input } from '../../../translate/input.js';
import { type FileRecord, RecordFile } from '../../../translate/record-file.js';
import { makeEmptyFolder } from '../../../transport/durable.js';
import { type Processed, processed, recordFindings, recordVerdict } from '../../commit/file-outcome.js';
import type { FileHandler } from '../file-handler.js';
import { isFromInsurer, isFromSystem } from '../file-handler.js';
import { matchDetails, unknownClaim } from './claims.js';
import { publishErrors } from './publish.js';
import { ErrorRows, type FailedClaim } from './rows.js';

type Matched = [claim: FailedClaim, cause: Cause];

export const errorReportHandler: FileHandler = {
  takesFrom: (config, sender) => isFromSystem(config, sender) || isFromInsurer(config, sender),
  recognises: (content) => content.format === 'records' && kindOfReport(content.map.name) !== undefined,
  process: processErrorReport,
};

async function processErrorReport(site: Site, file: FileRow, stop: AbortSignal): Promise<Processed> {
  const { config, ledger } = site;
  const folder = join(config.archive, runFolder(file));
  await makeEmptyFolder(folder);
  // Originals are read before the transaction, which they would hold up, and the summary is not judged until the end.
  const matches = join(folder, 'matches');
  await writeFile(matches, '', { mode: 0o600 });
  const log = new FindingLog();
  const holds = new Set<Hold>();
  const input = await Input.open(originalPath(config.archive, file.token));
  try {
    if (input.repair) log.add(input.repair);
    const records = new RecordFile(input, log);
    // The two X12 layouts are alike, so only the claims tell which this is.
    let kind: string | undefined;
    for await (const batch of records.batches()) {
      stop.throwIfAborted();
      const found = await match(site, file, batch, holds);
      kind ??= found.find(([claim]) => claim.claim_file_id > 0)?.[0].kind;
      await appendFile(matches, found.map((it) => `${JSON.stringify(it)}\n`).join(''));
    }
    const report = summarise(file.name, records.outcome, log);
    return await ledger.transaction().execute(async (within) => {
      await recordFindings(within, file.id, report);
      await recordVerdict(within, file, kind ? reportOf(kind) : records.map.name, report);
      const hold = records.rejected ? 'invalid' : await apply({ config, ledger: within }, file, matches, holds);
      return processed(report, await settleFileState(within, file.id, hold));
    });
  } finally {
    await input.close();
    await rm(matches, { force: true });
  }
}

/** Flags each detail that cannot be acted on, and notes why that holds the file. */
async function match(site: Site, file: FileRow, batch: readonly FileRecord[], holds: Set<Hold>): Promise<Matched[]> {
  if (batch.some(({ accepted }) => !accepted)) holds.add('invalid');
  const sound = batch.filter(({ type, accepted }) => type === 'DETAIL' && accepted);
  if (file.role === 'partner') {
    const own = site.config.partners[file.mailbox].insurers.map(({ cobaId }) => cobaId);
    for (const record of sound) {
      const { cobaId, cause } = readDetail(record);
      if (!own.includes(cobaId)) record.flag('COBA-ID', 'sender', `this mailbox answers for ${oneOf(own)}`);
      if (cause.source !== '333') record.flag('SOURCE', 'sender', "an insurer's dispute must have 333");
      if (!record.accepted) holds.add('wrong-sender');
    }
  }
  const records = sound.filter(({ accepted }) => accepted);
  const details = records.map(readDetail);
  return (await matchDetails(site, file, details)).flatMap((claims, at) => {
    const [record, detail] = [records[at], details[at]];
    if (claims.length > 0) return claims.map((claim): Matched => [claim, detail.cause]);
    const field = record.text('CLAIM') === '' ? 'SHORT-CLAIM' : 'CLAIM';
    record.flag(field, 'known', 'no such claim of this beneficiary is in the ledger and the archive');
    holds.add('unmatched');
    return [[unknownClaim(site, file, kindOfReport(record.map.name) as string, detail), detail.cause]];
  });
}

async function apply(site: Site, file: FileRow, matches: string, holds: ReadonlySet<Hold>): Promise<Hold | undefined> {
  const errors = await ErrorRows.open(site.ledger, file);
  const handle = await open(matches);
  try {
    for await (const line of handle.readLines({ autoClose: false })) await errors.add(...(JSON.parse(line) as Matched));
  } finally {
    await handle.close();
  }
  await errors.flush();
  const unsent = await publishErrors(site, file, file.role === 'system' ? 'has' : 'write');
  return [...holds][0] ?? unsent;
}

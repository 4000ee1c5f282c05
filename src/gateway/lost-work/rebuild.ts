// Makes the rows of a partner's file again from its archived translation, so that the control numbers that were
// acknowledged stand, and a replay sends the very blocks that the lost ledger had.
import { join } from 'node:path';
import { UsageError } from '../../core/errors.js';
import { claimKeys } from '../../ledger/fingerprints.js';
import { recordEvent } from '../../ledger/records.js';
import type { FileRow } from '../../ledger/schema.js';
import { folderOf, originalPath } from '../../site/archive.js';
import { namesIn, type Run } from '../../site/archive-survey.js';
import { readArrivalNote } from '../../site/arrival-note.js';
import { amendCtr, settleFileState } from '../../site/blocks.js';
import { checksumOf } from '../../site/checksums.js';
import { outboundFolder } from '../../site/mailboxes.js';
import { answerName, deliveryName } from '../../site/outputs.js';
import { routeToSystem } from '../../site/routing.js';
import { duplicateCutoff, localDate, type Site } from '../../site/site.js';
import { exists } from '../../transport/durable.js';
import { blockColumns } from '../commit/block-columns.js';
import { contentSteps, rowsAhead } from '../commit/contents.js';
import { findDuplicates, fingerprintsOf } from '../commit/duplicates.js';
import { recordVerdict } from '../commit/file-outcome.js';
import { findRepeats } from '../commit/repeated-claims.js';
import type { Contents } from '../translation/job.js';
import { readContents } from '../translation/read-contents.js';
import type { Repeat } from '../translation/repeats.js';
import { NO_REPEATS } from '../translation/repeats.js';
import { type ArchivedBlock, type ArchivedRun, readRun } from './archived-run.js';
import { headOf, UNNAMED } from './identify.js';
import { type Matched, matchClaims } from './match-claims.js';

/** ISA13, and GS06 if a group follows. */
const ENVELOPES = /^ISA(.).{86}(\d{9})(?:.*?GS\1(?:.*?\1){5}(\d{1,9}))?/s;

/** False if the archive does not show for certain what was acknowledged. It belongs in a transaction. */
export async function rebuild(site: Site, file: FileRow, runs: readonly Run[], actor: string): Promise<boolean> {
  const { ledger } = site;
  const found = await readLastRun(site, file, runs).catch((error) => {
    // Such as a file of too many interchanges, which no translation got through.
    if (!(error instanceof UsageError)) throw error;
  });
  if (!found || !(await recordContents(site, file, found.matched.contents, found.archived.isSent))) return false;
  const { run, archived, matched } = found;
  const before = { ...file, runs: run.number - 1 };
  await recordVerdict(ledger, before, matched.contents.kinds.join(','), matched.contents.report);
  await ledger.updateTable('files').set({ fingerprinted: 1, in_doubt: 0 }).where('id', '=', file.id).execute();
  const detail = `from ${run.name} in the archive; its acknowledgments have the findings that are not listed here`;
  await recordEvent(ledger, file.id, 'rebuilt', detail, actor);
  const folder = `${folderOf(file.token)}/${run.name}`;
  for (const [at, block] of archived.blocks.entries())
    await recordBlock(site, file, folder, block, matched.interchanges[at]);
  for (const acknowledgment of archived.acknowledgments)
    await recordAcknowledgment(site, before, folder, acknowledgment);
  if (await settleFileState(ledger, file.id, undefined))
    await recordEvent(ledger, file.id, 'held', 'its claims were accepted, and may or may not have been sent on', actor);
  return true;
}

async function readLastRun(
  { config }: Site,
  file: FileRow,
  runs: readonly Run[],
): Promise<{ run: Run; archived: ArchivedRun; matched: Matched } | undefined> {
  const whole: { run: Run; archived: ArchivedRun }[] = [];
  for (const run of runs) {
    const archived = await readRun(config, join(config.archive, folderOf(file.token), run.name), file.id);
    if (archived) whole.push({ run, archived });
  }
  // A file with no arrival note is from before translations were marked, so any of its own may have counted.
  const sent = whole.filter(({ archived }) => archived.isSent);
  const counted = sent.length > 0 || (await readArrivalNote(config.archive, file.token)) ? sent : whole;
  if (counted.length !== 1) return undefined;
  const original = await readContents(originalPath(config.archive, file.token), config);
  const matched = matchClaims(original, counted[0].archived.blocks);
  return matched && { ...counted[0], matched };
}

/** False if it is not known to have been sent and repeats another file: then it may never have been committed. */
async function recordContents(site: Site, file: FileRow, contents: Contents, isSent: boolean): Promise<boolean> {
  const { config, ledger } = site;
  if (!isSent && (await findDuplicates(site, file.id, contents, new Map()))) return false;
  for (const step of contentSteps(file.id, contents)) await step(ledger);
  const { pages } = isSent ? NO_REPEATS : await findRepeats(site, file.id, contents.claims.count);
  if (pages.some((page) => JSON.parse(page).some(([, , , isAllowed]: Repeat) => !isAllowed))) {
    await rowsAhead(ledger, file.id).takeBack();
    for (const table of ['interchanges', 'findings'] as const)
      await ledger.deleteFrom(table).where('file_id', '=', file.id).execute();
    return false;
  }
  if (config.duplicateWindowDays > 0)
    await claimKeys(ledger, fingerprintsOf(contents), file.id, file.received_at, duplicateCutoff(config));
  return true;
}

async function recordOutput({ config, ledger }: Site, file: FileRow, kind: string, path: string): Promise<number> {
  const { bytes = 0, sha256 } = (await checksumOf(join(config.archive, path))) ?? {};
  const output = ledger.insertInto('outputs').values({ file_id: file.id, kind, path, bytes, sha256 });
  return (await output.returning('id').executeTakeFirstOrThrow()).id;
}

async function recordBlock(
  site: Site,
  file: FileRow,
  folder: string,
  block: ArchivedBlock,
  interchange: number,
): Promise<void> {
  const { config, ledger } = site;
  const output_id = await recordOutput(site, file, 'flat', `${folder}/${block.name}`);
  const columns = { ...blockColumns(file, { ...block, interchange, output: undefined }), output_id };
  const route = routeToSystem(config, block.kind, columns.receiver, columns.usage, localDate(config, file.received_at));
  const name = deliveryName(file.id, String(block.ordinal), 'flat');
  const blocks = ledger.insertInto('blocks');
  if (!route || !(await exists(join(outboundFolder(config, route.system), name)).catch(() => false))) {
    const isTest = !route && columns.usage !== 'P';
    await blocks
      .values({ ...columns, ...(isTest ? { state: 'test' } : { state: 'held', hold: 'restored' }) })
      .execute();
    return;
  }
  const [mailbox, now] = [route.system, new Date().toISOString()];
  const ctr = amendCtr(block.ctr, { CTR14: route.workload.slice(0, 15) });
  await blocks.values({ ...columns, ctr, state: 'open', mailbox, sent_at: file.received_at }).execute();
  await ledger
    .insertInto('deliveries')
    .values({ file_id: file.id, output_id, ctr, mailbox, name, state: 'delivered', due_at: now, delivered_at: now })
    .execute();
  await recordEvent(ledger, file.id, 'delivered', `block ${columns.tracking_id} is in outbound/${mailbox}`);
}

async function recordAcknowledgment(
  site: Site,
  file: FileRow,
  folder: string,
  { name, kind }: ArchivedRun['acknowledgments'][number],
): Promise<void> {
  const { config, ledger } = site;
  const { id: file_id, mailbox } = file;
  const output_id = await recordOutput(site, file, kind, `${folder}/${name}`);
  const seen = await findAnswer(site, file, kind);
  const now = new Date().toISOString();
  await ledger
    .insertInto('deliveries')
    .values({
      ...{ file_id, output_id, mailbox, name: seen ?? answerName(file, kind), state: 'delivered', due_at: now },
      ...(seen ? { delivered_at: now } : { in_doubt: 1 }),
    })
    .execute();
  // So that the partner's answer to it can be matched.
  const numbers = ENVELOPES.exec(await headOf(join(config.archive, folder, name)))?.slice(2) ?? [];
  for (const number of numbers.filter(Boolean).map(Number))
    await ledger
      .insertInto('envelopes')
      .values({ number, file_id, output_id, mailbox })
      .onConflict((conflict) => conflict.doNothing())
      .execute();
}

/** The answer's name, if it is still in the mailbox. */
async function findAnswer({ config }: Site, file: FileRow, kind: string): Promise<string | undefined> {
  const folder = outboundFolder(config, file.mailbox);
  const name = answerName(file, kind);
  if (await exists(join(folder, name)).catch(() => false)) return name;
  if (!file.name.startsWith(UNNAMED) || file.runs > 0) return undefined;
  const [id] = name.split('-');
  return (await namesIn(folder)).find((it) => it.startsWith(`${id}-`) && it.endsWith(`.${kind}`));
}

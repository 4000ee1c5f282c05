// What follows from claims that did not cross: the Detailed Error Report, finance's CSV and the providers' notices.
import { plural } from '../../../core/text.js';
import { type Cause, errorReportLines } from '../../../crossover/errors/report.js';
import { NOTICE_WORDS, reconciliationCsv } from '../../../crossover/reconciliation.js';
import { ROWS_PER_STATEMENT, recordEvent } from '../../../ledger/records.js';
import type { FileRow, Hold, Ledger } from '../../../ledger/schema.js';
import { localDate, type Site } from '../../../site/site.js';
import { sendNotices } from './notices.js';
import { countErrors, type Errors } from './outcomes.js';
import { type ErrorOutput, writeAndSend } from './output.js';
import { paged } from './paging.js';
import { ErrorRows, failedCrossover } from './rows.js';

/** One error of the row of `crossovers` that has this ordinal and COBA ID. A row may have several. */
export interface Failure extends Cause {
  readonly ordinal: number;
  readonly cobaId: string;
}

/**
 * Writes and queues the Detailed Error Report, the notices and finance's CSV, in the file's run folder; with no failures,
 * nothing. It belongs in the file's commit (`site.ledger` is the transaction), after the file's rows are in `crossovers`.
 * It changes no row's state. The hold that it gives is for `settleFileState`.
 */
export async function reportFailures(
  site: Site,
  file: FileRow,
  failures: Iterable<Failure> | AsyncIterable<Failure>,
): Promise<Hold | undefined> {
  const errors = await ErrorRows.open(site.ledger, file);
  const waiting: Failure[] = [];
  const record = async (): Promise<void> => {
    const ordinals = waiting.map(({ ordinal }) => ordinal);
    const ofFile = site.ledger.selectFrom('crossovers').selectAll().where('file_id', '=', file.id);
    const rows = await ofFile.where('ordinal', 'in', ordinals).execute();
    const byClaim = new Map(rows.map((row) => [`${row.ordinal} ${row.coba_id}`, row]));
    for (const failure of waiting.splice(0)) {
      const row = byClaim.get(`${failure.ordinal} ${failure.cobaId}`);
      if (!row) throw new Error(`claim ${failure.ordinal} failed, but has no row`);
      await errors.add(failedCrossover(row, file.mailbox), failure);
    }
  };
  for await (const failure of failures) if (waiting.push(failure) >= ROWS_PER_STATEMENT) await record();
  if (waiting.length > 0) await record();
  await errors.flush();
  return publishErrors(site, file, 'write');
}

/** For the errors that this run has recorded. A system that sent the report `has` it, and gets only the CSV. */
export async function publishErrors(site: Site, file: FileRow, report: 'write' | 'has'): Promise<Hold | undefined> {
  const { ledger } = site;
  const ofRun = ledger
    .selectFrom('crossover_errors')
    .where('file_id', '=', file.id)
    .where('run', '=', file.runs + 1);
  // First, since the counts say what became of each.
  const hold = await sendNotices(site, file);
  if (report === 'write') await writeReports(site, file, ofRun);
  else await sendCounts(site, file, { mailbox: file.mailbox, label: 'errors' }, ofRun);
  await tell(ledger, file, ofRun);
  return hold;
}

/** A system is told of each rejection once, and of each failure in a file that it sent. */
async function writeReports(site: Site, file: FileRow, ofRun: Errors): Promise<void> {
  const news = file.role === 'system' ? ofRun : ofRun.where('notice', '<>', 'repeat');
  const reports = await news
    .select(['system', 'kind'])
    .distinct()
    .where('system', 'is not', null)
    .$narrowType<{ system: string }>()
    .orderBy('system')
    .orderBy('kind')
    .execute();
  const date = localDate(site.config, new Date()).replaceAll('-', '');
  for (const { system: mailbox, kind } of reports) {
    const errors = news.where('system', '=', mailbox).where('kind', '=', kind);
    const rows = paged((after) => errors.selectAll().where('ordinal', '>', after).orderBy('ordinal'));
    const lines = errorReportLines(kind, date, await claimsProcessed(site.ledger, errors, kind), rows);
    await writeAndSend(site, file, { kind: 'der', mailbox, label: kind }, lines);
    await sendCounts(site, file, { mailbox, label: kind }, errors);
  }
}

async function sendCounts(site: Site, file: FileRow, to: Omit<ErrorOutput, 'kind'>, errors: Errors): Promise<void> {
  await writeAndSend(site, file, { ...to, kind: 'csv' }, [reconciliationCsv(await countErrors(site.ledger, errors))]);
}

/** The claims of the crossover files that the errors are about, once for each insurer; and those that crossed elsewhere. */
async function claimsProcessed(ledger: Ledger, errors: Errors, kind: string): Promise<number> {
  const count = ledger.fn.countAll().as('count');
  const here = await ledger
    .selectFrom('crossovers')
    .select(count)
    .where('file_id', 'in', errors.select('claim_file_id').where('crossed_here', '=', 1))
    .where('kind', '=', kind)
    .executeTakeFirstOrThrow();
  const elsewhere = await countErrors(ledger, errors.where('crossed_here', '=', 0));
  return elsewhere.reduce((sum, { units }) => sum + units, Number(here.count));
}

async function tell(ledger: Ledger, file: FileRow, errors: Errors): Promise<void> {
  const counts = (await countErrors(ledger, errors)).map(
    ({ units, outcome, cobaId, notice }) =>
      `${plural(units, 'claim')} ${outcome}${/^\d{5}$/.test(cobaId) ? ` for ${cobaId}` : ''} (notice: ${notice && NOTICE_WORDS[notice]})`,
  );
  if (counts.length > 0) await recordEvent(ledger, file.id, 'not-crossed', counts.slice(0, 20).join('; '));
}

// An insurer's TA1, 999 or 277CA, as 333 errors of the claims that it was sent.
import { createReadStream } from 'node:fs';
import { plural } from '../../../core/text.js';
import { UNKNOWN } from '../../../crossover/x12/gap-fill.js';
import { recordEvent } from '../../../ledger/records.js';
import type { FileRow, Hold, Ledger } from '../../../ledger/schema.js';
import { originalPath } from '../../../site/archive.js';
import type { Site } from '../../../site/site.js';
import { Input } from '../../../translate/input.js';
import { Tokenizer } from '../../../x12/tokenizer.js';
import type { JobResult } from '../../translation/job.js';
import { type Dispute, DisputeReader, type NamedClaim } from './dispute-reader.js';
import { paged } from './paging.js';
import { publishErrors } from './publish.js';
import { type CrossoverRow, ErrorRows, failedCrossover } from './rows.js';

export interface Disputes {
  /** The crossovers' envelopes that were rejected. Only `hold` says whether that needs a person. */
  readonly settled: ReadonlySet<number>;
  readonly hold: Hold | undefined;
}

type Sent = CrossoverRow & { readonly system: string };

export async function settleDisputes(site: Site, file: FileRow, result: JobResult): Promise<Disputes> {
  const { config, ledger } = site;
  const settled = new Set<number>();
  const cobaIds = config.partners[file.mailbox].insurers.map(({ cobaId }) => cobaId);
  const mayReject = result.answers.sound.some(({ code }) => code !== 'A') || result.kinds.includes('277CA');
  if (cobaIds.length === 0 || !mayReject) return { settled, hold: undefined };

  const errors = await ErrorRows.open(ledger, file);
  const sets = await ledger.selectFrom('sets').selectAll().where('file_id', '=', file.id).orderBy('ordinal').execute();
  const reader = new DisputeReader({ sets, answers: result.answers.sound });
  let unmatched = 0;
  async function settle(): Promise<void> {
    for (const dispute of reader.found.splice(0)) {
      let isMatched = false;
      for await (const row of claimsOf(ledger, file, cobaIds, dispute, errors)) {
        isMatched = true;
        // A set's own cause comes before its group's.
        await errors.add(failedCrossover(row, row.system), dispute.cause, true);
      }
      if ('envelope' in dispute) {
        if (!isMatched && !(await isCrossover(ledger, file, dispute.envelope))) continue;
        settled.add(dispute.envelope);
      }
      if (!isMatched) unmatched++;
    }
  }
  async function* paced(): AsyncGenerator<Buffer> {
    for await (const chunk of createReadStream(originalPath(config.archive, file.token))) {
      yield chunk;
      await settle();
    }
  }
  const input = await Input.open(paced());
  await input.pump(new Tokenizer(reader)).finally(() => input.close());
  await settle();
  await errors.flush();

  const hold = await publishErrors(site, file, 'write');
  if (unmatched === 0) return { settled, hold };
  const detail = `${plural(unmatched, 'rejection')} in it cannot be tied to one set or claim that ${file.mailbox} was sent`;
  await recordEvent(ledger, file.id, 'held', detail);
  return { settled, hold: 'unmatched' };
}

const outputOf = (ledger: Ledger, { mailbox }: FileRow, envelope: number) =>
  ledger.selectFrom('envelopes').select('output_id').where('number', '=', envelope).where('mailbox', '=', mailbox);

async function isCrossover(ledger: Ledger, file: FileRow, envelope: number): Promise<boolean> {
  const sent = ledger.selectFrom('crossovers').where('output_id', '=', outputOf(ledger, file, envelope));
  return (await sent.select('ordinal').limit(1).execute()).length > 0;
}

async function* claimsOf(
  ledger: Ledger,
  file: FileRow,
  cobaIds: readonly string[],
  dispute: Dispute,
  errors: ErrorRows,
): AsyncGenerator<Sent> {
  let sent = ledger
    .selectFrom('crossovers')
    .innerJoin('files', 'files.id', 'crossovers.file_id')
    .selectAll('crossovers')
    .select('files.mailbox as system')
    .where('runs', '>', 0)
    .where('output_id', 'is not', null);
  if ('envelope' in dispute) {
    // An output is one interchange, of one group.
    sent = sent.where('output_id', '=', outputOf(ledger, file, dispute.envelope));
    if (dispute.set !== undefined) sent = sent.where('set_number', '=', dispute.set);
  } else {
    const { reference, provider, claim } = dispute;
    sent = sent.where('reference', '=', reference).where('coba_id', 'in', cobaIds);
    if (claim) {
      // A paper claim with no number of its own went out gap-filled.
      const accounts = claim.account === UNKNOWN ? [UNKNOWN, ''] : [claim.account];
      const rows = await sent
        .where('account', 'in', accounts)
        .orderBy('file_id', 'desc')
        .orderBy('ordinal')
        .orderBy('coba_id')
        .execute();
      yield* await theOne(rows, claim, provider, errors);
      return;
    }
    if (provider !== undefined) sent = sent.where('provider', '=', provider);
  }
  const last = await sent.orderBy('file_id', 'desc').orderBy('ordinal').orderBy('coba_id').limit(1).executeTakeFirst();
  if (!last) return;
  const inFile = sent.where('file_id', '=', last.file_id).where('coba_id', '=', last.coba_id);
  yield* paged((after) => inFile.where('ordinal', '>', after).orderBy('ordinal'));
}

/** Providers choose their own patient control numbers, so one may be on several claims. None is guessed at. */
async function theOne(rows: Sent[], claim: NamedClaim, provider: string | undefined, errors: ErrorRows) {
  let left = rows.filter((row) => row.file_id === rows[0].file_id && (!provider || row.provider === provider));
  const tests = [
    (row: Sent) => row.control_number === claim.controlNumber,
    (row: Sent) => row.member_id === claim.memberId,
    (row: Sent) => row.amount === claim.amount,
    (row: Sent) => row.service_date === claim.date,
  ];
  for (const test of tests) if (left.some(test)) left = left.filter(test);
  if (left.length < 2) return left;
  const open: Sent[] = [];
  for (const row of left) if (!(await errors.has(row))) open.push(row);
  return open.length < 2 ? [open[0] ?? left[0]] : [];
}

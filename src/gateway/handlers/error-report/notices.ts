// Finds each provider's mailbox, and sends it a notice of its own claims.
import { sql } from 'kysely';
import { grouped } from '../../../core/grouped.js';
import { plural } from '../../../core/text.js';
import { noticeClaim, noticeOpening, noticeReason } from '../../../crossover/errors/notice.js';
import { findProvider } from '../../../ledger/providers.js';
import { recordEvent } from '../../../ledger/records.js';
import type { FileRow, Hold, Ledger } from '../../../ledger/schema.js';
import { mayReceiveFor, partnerWithId } from '../../../site/routing.js';
import { localDate, type Site } from '../../../site/site.js';
import { submittedClaims } from './claims.js';
import { writeAndSend } from './output.js';
import { paged, pages } from './paging.js';
import type { ErrorRow } from './rows.js';

const unsentOf = (ledger: Ledger, { id }: FileRow) =>
  ledger.selectFrom('crossover_errors').where('file_id', '=', id).where('notice', '=', 'unsent');

export async function hasUnsentNotices(ledger: Ledger, file: FileRow): Promise<boolean> {
  return (await unsentOf(ledger, file).select('ordinal').limit(1).execute()).length > 0;
}

/** Sends each of a file's notices that has not gone yet. One that has nowhere to go holds the file. */
export async function sendNotices(site: Site, file: FileRow): Promise<Hold | undefined> {
  const { ledger } = site;
  const unsent = unsentOf(ledger, file);
  const update = ledger.updateTable('crossover_errors').where('file_id', '=', file.id);
  const inOrder = (query: typeof unsent) => (after: number) =>
    query.selectAll().where('ordinal', '>', after).orderBy('ordinal');
  for await (const page of pages(inOrder(unsent))) {
    for (const group of grouped(await addressed(site, page), (it) => `${it.mailbox} ${it.provider}`).values()) {
      const [{ mailbox, provider }] = group;
      const ordinals = group.map(({ ordinal }) => ordinal);
      await update.set({ mailbox, provider }).where('ordinal', 'in', ordinals).execute();
    }
  }

  // Claims that name no provider may be anybody's, so each has a notice to itself.
  const alone = sql<number>`case when provider = '' then ordinal else 0 end`;
  const letters = await unsent
    .select(({ fn }) => ['mailbox', 'provider', alone.as('alone'), fn.min('ordinal').as('first')])
    .groupBy(['mailbox', 'provider', alone])
    .orderBy('first')
    .execute();
  const lost: string[] = [];
  for (const { mailbox, provider, alone, first } of letters) {
    const label = /^\d{10}$/.test(provider) ? provider : `claim${first}`;
    if (mailbox === null) {
      lost.push(label === provider ? `NPI ${provider}` : 'a claim with no NPI');
      continue;
    }
    const own = unsent.where('provider', '=', provider).where('mailbox', '=', mailbox);
    const rows = paged(inOrder(Number(alone) ? own.where('ordinal', '=', alone) : own));
    await writeAndSend(site, file, { kind: 'notice', mailbox, label }, letter(site, provider, rows));
  }
  await update.set({ notice: 'sent' }).where('notice', '=', 'unsent').where('mailbox', 'is not', null).execute();
  const sent = letters.length - lost.length;
  if (sent > 0) await recordEvent(ledger, file.id, 'notified', `${plural(sent, 'notice')} of claims not crossed over`);
  if (lost.length === 0) return undefined;
  const whose = [...new Set(lost)].slice(0, 10).join(', ');
  await recordEvent(ledger, file.id, 'held', `no mailbox for ${plural(lost.length, 'notice')}: ${whose}`);
  return 'no-route';
}

async function addressed(site: Site, rows: readonly ErrorRow[]): Promise<ErrorRow[]> {
  const { config, ledger } = site;
  const claims = await submittedClaims(
    ledger,
    rows.map((row) => row.control_number),
  );
  const enrolled = new Map<string, string | null>();
  const found: ErrorRow[] = [];
  for (const row of rows) {
    // A claims system's number for one claim may be the gateway's for another.
    const claim = claims
      .get(row.control_number)
      ?.find((it) => (row.provider ? it.provider === row.provider : it.account === row.account));
    const provider = row.provider || (claim?.provider ?? '');
    // Whoever scans paper claims does not speak for their providers.
    if (claim && mayReceiveFor(config, claim.mailbox, provider) && !config.partners[claim.mailbox].paper) {
      found.push({ ...row, provider, mailbox: claim.mailbox });
      continue;
    }
    if (!enrolled.has(provider)) {
      const submitters = (await findProvider(ledger, provider, today(site)))?.submitters ?? [];
      const partners = submitters.flatMap((submitter) => partnerWithId(config, submitter) ?? []);
      enrolled.set(provider, partners.find((partner) => mayReceiveFor(config, partner, provider)) ?? null);
    }
    found.push({ ...row, provider, mailbox: enrolled.get(provider) ?? null });
  }
  return found;
}

const today = ({ config }: Site): string => localDate(config, new Date()).replaceAll('-', '');

async function* letter(site: Site, npi: string, rows: AsyncIterable<ErrorRow>): AsyncGenerator<string> {
  yield noticeOpening(localDate(site.config, new Date()), npi, await findProvider(site.ledger, npi, today(site)));
  let last = '';
  for await (const row of rows) {
    const key = `${row.claim_file_id} ${row.claim_ordinal} ${row.coba_id}`;
    yield (key === last ? '' : noticeClaim(row)) + noticeReason(row);
    last = key;
  }
}

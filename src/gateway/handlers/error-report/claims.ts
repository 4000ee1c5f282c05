// Finds the claims that the details of a Detailed Error Report are about.
import type { Selectable } from 'kysely';
import { CLAIM_KINDS } from '../../../config/flat-kinds.js';
import { grouped } from '../../../core/grouped.js';
import type { Detail } from '../../../crossover/errors/report.js';
import { readReference, usageOf } from '../../../crossover/reference.js';
import type { ClaimTable, FileRow, Ledger } from '../../../ledger/schema.js';
import { originalPath } from '../../../site/archive.js';
import type { Site } from '../../../site/site.js';
import { type ClaimCopy, copyClaims } from '../../../translate/copy/claim-copy.js';
import { ignoring } from '../../../transport/durable.js';
import { NO_ITEMS, noticeItemsOf } from './notice-items.js';
import { type FailedClaim, failedCrossover } from './rows.js';

type Submitted = Selectable<ClaimTable> & Pick<FileRow, 'mailbox' | 'token'>;

/** Those that partners sent, and that were given these numbers. An NCPDP transmission's claims share theirs. */
export async function submittedClaims(ledger: Ledger, numbers: readonly string[]): Promise<Map<string, Submitted[]>> {
  const claims = ledger
    .selectFrom('claims')
    .innerJoin('files', 'files.id', 'claims.file_id')
    .selectAll('claims')
    .select(['mailbox', 'token'])
    .where('control_number', 'in', numbers)
    .where('claims.kind', 'in', CLAIM_KINDS)
    .where('role', '=', 'partner')
    .where('runs', '>', 0)
    .orderBy('ordinal');
  return grouped(numbers.length > 0 ? await claims.execute() : [], (claim) => claim.control_number ?? '');
}

/** Each detail's claims; none where it is not known. `file` is the report. */
export async function matchDetails(site: Site, file: FileRow, details: readonly Detail[]): Promise<FailedClaim[][]> {
  const matches: FailedClaim[][] = [];
  const elsewhere = new Map<string, { at: number; claim: Submitted }[]>();
  const submitted = await submittedClaims(
    site.ledger,
    details.map((it) => it.controlNumber),
  );
  for (const [at, detail] of details.entries()) {
    matches.push(detail.controlNumber === '' ? [] : await crossedHere(site.ledger, file, detail));
    if (matches[at].length > 0) continue;
    for (const claim of submitted.get(detail.controlNumber) ?? [])
      if (!elsewhere.get(claim.token)?.push({ at, claim })) elsewhere.set(claim.token, [{ at, claim }]);
  }
  for (const [token, wanted] of elsewhere) {
    const places = wanted.map(({ claim }) => ({ set: claim.set_ordinal, position: claim.position }));
    const copies = await copyClaims(originalPath(site.config.archive, token), places).catch(ignoring('ENOENT'));
    for (const [place, { at, claim }] of wanted.entries()) {
      const match = await crossedElsewhere(site, file, details[at], claim, copies?.[place]);
      if (match) matches[at].push(match);
    }
  }
  return matches;
}

async function crossedHere(ledger: Ledger, file: FileRow, detail: Detail): Promise<FailedClaim[]> {
  const all = await ledger
    .selectFrom('crossovers')
    .innerJoin('files', 'files.id', 'crossovers.file_id')
    .selectAll('crossovers')
    .select('mailbox')
    .where('control_number', '=', detail.controlNumber)
    .where('runs', '>', 0)
    .orderBy('file_id', 'desc')
    .orderBy('ordinal')
    .orderBy('coba_id')
    .execute();
  const { cobaId, reference, cause } = detail;
  // A system answers only for the claims that it sent, and an insurer only for those that it was sent.
  let rows = all.filter(
    (row) =>
      row.coba_id === cobaId &&
      (file.role === 'system'
        ? row.mailbox === file.mailbox && row.state !== 'not-covered' && row.state !== 'suppressed'
        : row.output_id !== null) &&
      (reference === '' || usageOf(row.reference) === usageOf(reference)),
  );
  const prefer = (test: (row: (typeof rows)[number]) => boolean): void => {
    if (rows.some(test)) rows = rows.filter(test);
  };
  prefer((row) => row.reference === reference);
  prefer((row) => (row.output_id !== null) === (cause.source === '333'));
  prefer((row) => row.file_id === rows[0].file_id);
  prefer((row) => row.member_id === detail.memberId);
  if (file.role === 'system') prefer((row) => row.line === cause.record);
  return rows.map((row) => failedCrossover(row, row.mailbox));
}

/** A claim that only passed through on its way in: the BCRC itself did the crossing. */
async function crossedElsewhere(
  site: Site,
  file: FileRow,
  detail: Detail,
  claim: Submitted,
  copy: ClaimCopy | undefined,
): Promise<FailedClaim | undefined> {
  if (!copy) return undefined;
  const items = noticeItemsOf(copy, site.config.layouts);
  const block = await site.ledger
    .selectFrom('sets')
    .innerJoin('blocks', (on) =>
      on.onRef('blocks.file_id', '=', 'sets.file_id').onRef('blocks.interchange', '=', 'sets.interchange'),
    )
    .select(['mailbox', 'usage'])
    .where('sets.file_id', '=', claim.file_id)
    .where('sets.ordinal', '=', claim.set_ordinal)
    .where('blocks.kind', '=', claim.kind)
    .orderBy('blocks.id')
    .executeTakeFirst();
  // A number alone may be a slip, or another system's own. Medicare may have corrected the beneficiary's id, though.
  const isSame = items.member_id === detail.memberId || (file.role === 'system' && block?.mailbox === file.mailbox);
  if (!isSame || !block?.mailbox) return undefined;
  const { file_id, ordinal, kind, account, provider, amount } = claim;
  const told = unknownClaim(site, file, kind, detail);
  return {
    ...{ ...told, ...items, claim_file_id: file_id, claim_ordinal: ordinal, account, provider: provider ?? '', amount },
    system: told.system ?? block.mailbox,
    usage: block.usage === 'T' ? 'T' : told.usage,
  };
}

/** No more than the detail itself tells. */
export function unknownClaim({ config }: Site, file: FileRow, kind: string, detail: Detail): FailedClaim {
  const { cobaId, reference, controlNumber, memberId } = detail;
  const fromSystem = file.role === 'system';
  const sender = fromSystem ? config.systems[file.mailbox] : config.partners[file.mailbox];
  const insurer = 'insurers' in sender ? sender.insurers.find((it) => it.cobaId === cobaId) : undefined;
  return {
    ...{ ...NO_ITEMS, claim_file_id: 0, claim_ordinal: 0, crossed_here: 0, kind, coba_id: cobaId, reference },
    ...{
      envelope: null,
      control_number: controlNumber,
      member_id: memberId,
      account: '',
      provider: '',
      amount: '0.00',
    },
    system: fromSystem ? file.mailbox : null,
    usage: (insurer?.mode ?? sender.mode) === 'test' ? 'T' : usageOf(reference),
    processed_date: dateOf(reference) ?? detail.date,
  };
}

/** The day on which the claims system, having paid the claim, sent it for crossover. */
function dateOf(reference: string): string | undefined {
  const julian = readReference(reference)?.date;
  if (!julian) return undefined;
  const day = new Date(Date.UTC(2000 + Number(julian.slice(0, 2)), 0, Number(julian.slice(2))));
  return day.toISOString().slice(0, 10).replaceAll('-', '');
}

// Holds a partner's file's totals to its claims in the ledger, and to its original.
import { CLAIM_KINDS } from '../../config/flat-kinds.js';
import { centsOf } from '../../ledger/expressions.js';
import { type Count, isSame, ledgerCents, spell } from './difference.js';
import type { FileContext } from './file-context.js';
import { recountNcpdp, recountX12 } from './read-wire.js';

const KINDS_WITH_ROWS = [...CLAIM_KINDS, '276'];

/** Gives the number of accepted claims, and whether the original was recounted. */
export async function checkTotals(context: FileContext): Promise<{ claims: number; recounted: boolean }> {
  const { ledger, file, note } = context;
  const kinds = file.kind.split(',');
  if (file.role !== 'partner' || !kinds.some((kind) => KINDS_WITH_ROWS.includes(kind)))
    return { claims: 0, recounted: false };
  const rows = await ledger
    .selectFrom('claims')
    .select(({ fn }) => ['kind', 'accepted', fn.countAll().as('units'), centsOf('amount').as('cents')])
    .where('file_id', '=', file.id)
    .groupBy(['kind', 'accepted'])
    .execute();
  // A file's amount is what CTR22 counts: the charges of claims, and nothing for other kinds.
  const sum = (some: typeof rows): Count => ({
    units: some.reduce((total, { units }) => total + Number(units), 0),
    cents: some.reduce((total, { kind, cents }) => total + (CLAIM_KINDS.includes(kind) ? BigInt(cents) : 0n), 0n),
  });
  const compare = (what: string, stated: Count, source: string, counted: Count): void => {
    if (!isSame(stated, counted))
      note('file-totals', `the ledger says that it ${what} ${spell(stated)}, but ${source} ${spell(counted)}`);
  };
  const received = { units: file.received_units, cents: ledgerCents(file.received_amount) };
  const accepted = { units: file.accepted_units, cents: ledgerCents(file.accepted_amount) };
  const acceptedRows = rows.filter((row) => row.accepted);
  compare('received', received, 'its claims come to', sum(rows));
  compare('accepted', accepted, 'its accepted claims come to', sum(acceptedRows));

  const { original } = context;
  const isClaims = kinds.every((kind) => CLAIM_KINDS.includes(kind));
  const counted = original && isClaims && (await (file.kind === 'NCPDP' ? recountNcpdp : recountX12)(original));
  if (counted) compare('received', received, 'the original has', counted);
  return {
    claims: sum(acceptedRows.filter(({ kind }) => CLAIM_KINDS.includes(kind))).units,
    recounted: Boolean(counted),
  };
}

// Matches the claims in a file's blocks, one by one, to those that the ledger accepted.
import { CLAIM_KINDS } from '../../config/flat-kinds.js';
import { formatCents } from '../../core/money.js';
import type { BlockRow, Ledger } from '../../ledger/schema.js';
import { ledgerCents, type Note } from './difference.js';
import { NumberSet } from './number-set.js';
import { PAGE_ROWS, paged } from './paging.js';
import type { Positions } from './positions.js';
import type { FlatClaim } from './read-block.js';

/** Damage could put any of a record's text here, and that may be a patient's. */
const shown = (number: string | null): string => (number && /^\d+$/.test(number) ? number : 'with no control number');

export class ClaimMatcher {
  /** The ordinals of the ledger's claims that were found in a block. */
  private readonly found = new NumberSet();

  constructor(
    private readonly ledger: Ledger,
    private readonly fileId: number,
    private readonly positions: Positions,
    private readonly note: Note,
  ) {}

  async match({ kind, tracking_id }: BlockRow, claims: readonly FlatClaim[]): Promise<void> {
    if (claims.length === 0) return;
    // By number alone, since with the file's id SQLite would read all of the file's claims for each batch.
    const rows = await this.ledger
      .selectFrom('claims')
      .select(['file_id', 'ordinal', 'kind', 'account', 'control_number', 'amount', 'accepted'])
      .where('control_number', 'in', [...new Set(claims.map(({ controlNumber }) => controlNumber.replace(/\W/g, '')))])
      .execute();
    const byNumber = new Map<string | null, typeof rows>();
    for (const row of rows.filter((it) => it.file_id === this.fileId && it.accepted && it.kind === kind))
      byNumber.set(row.control_number, [...(byNumber.get(row.control_number) ?? []), row]);

    for (const { account, controlNumber, cents } of claims) {
      const numbered = byNumber.get(controlNumber) ?? [];
      const free = numbered.filter(({ ordinal }) => !this.found.has(ordinal));
      const named = free.filter((it) => this.isSameAccount(kind, it.account, account));
      const row = named.find((it) => ledgerCents(it.amount) === cents) ?? named[0] ?? free[0];
      const differs = (how: string): void =>
        this.note('claims', `claim ${shown(controlNumber)} in block ${tracking_id} ${how}`);
      if (!row) {
        differs(numbered.length > 0 ? 'was in a block already' : 'is not among those that the ledger accepted');
        continue;
      }
      this.found.add(row.ordinal);
      if (named.length === 0) differs('has another account number in the ledger');
      if (ledgerCents(row.amount) !== cents) differs(`is for ${formatCents(cents)}, but the ledger has ${row.amount}`);
    }
  }

  /** Once all of the file's blocks have been read. */
  async noteMissing(): Promise<void> {
    const claims = this.ledger
      .selectFrom('claims')
      .select(['ordinal', 'kind', 'control_number', 'accepted'])
      .where('file_id', '=', this.fileId)
      .orderBy('ordinal')
      .limit(PAGE_ROWS);
    const rows = paged(
      (after) => claims.where('ordinal', '>', after).execute(),
      (row) => row.ordinal,
    );
    for await (const { ordinal, kind, control_number, accepted } of rows)
      if (accepted && CLAIM_KINDS.includes(kind) && !this.found.has(ordinal))
        this.note('claims', `claim ${shown(control_number)} was accepted, but is in no block`);
  }

  /** A block has a prescription number zero-filled, and CLM01 cut to its field and perhaps in capitals. */
  private isSameAccount(kind: string, inLedger: string, inBlock: string): boolean {
    if (kind === 'NCPDP') return inLedger.trim().replace(/^0+/, '') === inBlock.replace(/^0+/, '');
    const [ours, theirs] = [inLedger.slice(0, this.positions.field(kind, 'CLM01').length).trim(), inBlock];
    // The ledger has a question mark for each character that is not plain.
    const isSameAt = (char: string, at: number): boolean => char === '?' || char === theirs[at].toUpperCase();
    return ours.length === theirs.length && [...ours.toUpperCase()].every(isSameAt);
  }
}

// What `verify` finds. Its words hold ids and totals, never patient data.
import { formatCents } from '../../core/money.js';

export type Check = 'checksum' | 'claims' | 'block-totals' | 'file-totals' | 'delivery' | 'repeat' | 'unknown-file';

export interface Difference {
  readonly check: Check;
  /** Null for a folder of the archive that the ledger does not know. */
  readonly fileId: number | null;
  readonly message: string;
}

/** Notes a difference in the file at hand. */
export type Note = (check: Check, message: string) => void;

export interface Count {
  units: number;
  cents: bigint;
}

/** The ledger's amounts always have two decimals. */
export const ledgerCents = (amount: string): bigint => BigInt(amount.replace('.', ''));

export const spell = ({ units, cents }: Count): string => `${units} units for ${formatCents(cents)}`;

export const isSame = (one: Count, other: Count): boolean => one.units === other.units && one.cents === other.cents;

const MOST_KEPT = 1000;

/** Counts every difference, and keeps the first 1,000. */
export class Differences {
  readonly kept: Difference[] = [];
  count = 0;

  add(difference: Difference): void {
    if (this.count++ < MOST_KEPT) this.kept.push(difference);
  }

  addAll(other: Differences): void {
    for (const difference of other.kept) this.add(difference);
    this.count += other.count - other.kept.length;
  }
}

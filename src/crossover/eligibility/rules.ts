// What an add, a change or a delete does to a beneficiary's coverage. CMS publishes none of this: the rules are ours.
import type { CoverageRow } from '../coverage.js';

export interface Update {
  readonly action: 'A' | 'C' | 'D';
  /** As the record gives it. */
  readonly period: CoverageRow;
}

export type Effect =
  | { readonly result: 'added' | 'changed' | 'deleted' | 'unchanged' }
  | { readonly result: 'rejected'; readonly why: 'exists' }
  | { readonly result: 'rejected'; readonly why: 'missing' }
  | { readonly result: 'rejected'; readonly why: 'overlap'; readonly other: CoverageRow };

const DETAILS = [
  ...['to_date', 'surname', 'first_name', 'initial', 'birth_date', 'sex'],
  ...['supplemental_id', 'group_number'],
] as const;

/** Applies updates in their order, each to what those before it left. */
export class CoverageChanges {
  readonly added = new Set<CoverageRow>();
  /** Rows that the ledger has already. */
  readonly ended: CoverageRow[] = [];

  /** `coverage` has every member that an update will name, and is changed in place. */
  constructor(private readonly coverage: Map<string, CoverageRow[]>) {}

  apply({ action, period }: Update): Effect {
    const all = this.coverage.get(period.member_id) ?? [];
    const own = all.filter((row) => row.coba_id === period.coba_id);
    const old = own.find((row) => row.from_date === period.from_date);
    if (!old && action !== 'A') return { result: 'rejected', why: 'missing' };
    if (action !== 'D') {
      if (old && DETAILS.every((detail) => old[detail] === period[detail])) return { result: 'unchanged' };
      if (old && action === 'A') return { result: 'rejected', why: 'exists' };
      const other = own.find(
        (row) => row !== old && row.from_date <= period.to_date && period.from_date <= row.to_date,
      );
      if (other) return { result: 'rejected', why: 'overlap', other };
      this.added.add(period);
    }
    if (old && !this.added.delete(old)) this.ended.push(old);
    const rest = all.filter((row) => row !== old);
    this.coverage.set(period.member_id, action === 'D' ? rest : [...rest, period]);
    return { result: action === 'D' ? 'deleted' : old ? 'changed' : 'added' };
  }
}

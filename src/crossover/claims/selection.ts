// Which insurers a paid claim goes to: CWF's part, from chapter 28, section 70.6, and the note to the E01 layout.
import { foldToAscii } from '../../core/text.js';
import type { FlatClaim } from '../claim-format.js';
import { compareCobaIds, isClaimBased, rangeOf } from '../coba-ranges.js';
import { type Coverage, type CoverageRow, memberKey } from '../coverage.js';
import type { Insurer, Insurers } from '../insurer.js';

/** Of the reported ids, only the claim-based ones count here. */
type PaidClaim = Pick<
  FlatClaim,
  'memberId' | 'surname' | 'firstName' | 'birthDate' | 'sex' | 'serviceDate' | 'lastServiceDate' | 'reportedIds'
>;

export interface Selected {
  readonly insurer: Insurer;
  /** A claim-based insurer has none. */
  readonly coverage: CoverageRow | undefined;
  /** The COBA ID that keeps the claim from going to this one. */
  readonly suppressedBy: string | undefined;
}

/** Why a claim does not match: the id is not on the insurer's file, the person differs, or no period has the date. */
export type Mismatch = 'member' | 'person' | 'date';

export type Match =
  | { readonly matched: true; readonly coverage: CoverageRow | undefined }
  | { readonly matched: false; readonly why: Mismatch };

/** One claim against the insurer that its claims system named. */
export function matchInsurer(claim: PaidClaim, cobaId: string, coverage: Coverage): Match {
  if (isClaimBased(cobaId)) return { matched: true, coverage: undefined };
  const periods = periodsOf(claim, coverage).filter((row) => row.coba_id === cobaId);
  if (periods.length === 0) return { matched: false, why: 'member' };
  const own = periods.filter((row) => isSamePerson(claim, row));
  if (own.length === 0) return { matched: false, why: 'person' };
  const last = claim.lastServiceDate || claim.serviceDate;
  const period = own.find((row) => row.from_date <= last && claim.serviceDate <= row.to_date);
  return period ? { matched: true, coverage: period } : { matched: false, why: 'date' };
}

/** All of a claim's insurers in order, the suppressed ones too. None if it is not covered. */
export function selectInsurers(claim: PaidClaim, coverage: Coverage, insurers: Insurers): Selected[] {
  const onFile = periodsOf(claim, coverage).map((row) => row.coba_id);
  const cobaIds = new Set([...onFile, ...(claim.reportedIds ?? []).filter(isClaimBased)]);
  const selected: Selected[] = [];
  for (const cobaId of [...cobaIds].sort(compareCobaIds)) {
    const insurer = insurers.get(cobaId);
    const match = matchInsurer(claim, cobaId, coverage);
    if (!insurer || !match.matched) continue;
    const ahead = selected.find((it) => it.suppressedBy === undefined && suppresses(it.insurer, insurer));
    selected.push({ insurer, coverage: match.coverage, suppressedBy: ahead?.insurer.cobaId });
  }
  return selected;
}

const periodsOf = (claim: PaidClaim, coverage: Coverage): readonly CoverageRow[] =>
  coverage.get(memberKey(claim.memberId)) ?? [];

/** An insurer in test mode pays nothing, so it takes a claim from no other. */
function suppresses(earlier: Insurer, later: Insurer): boolean {
  const [first, second] = [rangeOf(earlier.cobaId), rangeOf(later.cobaId)];
  if (earlier.mode === 'test' || !first || !second) return false;
  // Rules 1 and 4: the eligibility file prevails over what the claim reports.
  if (first.type === second.type) return second.claimBased && !first.claimBased;
  // Rules 5 and 6.
  return second.type === 'medicaid' && (first.type === 'medigap' || first.type === 'supplemental');
}

function isSamePerson(claim: PaidClaim, row: CoverageRow): boolean {
  const criteria = [
    [lettersOf(claim.surname).slice(0, 6), lettersOf(row.surname).slice(0, 6)],
    [lettersOf(claim.firstName).slice(0, 1), lettersOf(row.first_name).slice(0, 1)],
    [claim.birthDate, row.birth_date],
    [claim.sex.toUpperCase(), row.sex],
  ];
  return criteria.filter(([ours, theirs]) => ours !== '' && ours === theirs).length >= 3;
}

/** O'Brien, OBRIEN and Ó Brien are one name. */
function lettersOf(name: string): string {
  return foldToAscii(name)
    .toUpperCase()
    .replace(/[^A-Z]/g, '');
}

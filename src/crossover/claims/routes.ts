// Where one claim goes: to the insurer that its set names, or to those that its coverage selects.
import { foldToAscii, quote } from '../../core/text.js';
import { flatFault } from '../claim-faults.js';
import type { ClaimFault, FlatClaim, Payer, Policy } from '../claim-format.js';
import { compareCobaIds } from '../coba-ranges.js';
import { type Coverage, type CoverageRow, memberKey } from '../coverage.js';
import type { Insurers } from '../insurer.js';
import { type Match, matchInsurer, selectInsurers } from './selection.js';

export type Route =
  | { readonly cobaId: string; readonly state: 'suppressed' | 'not-covered' }
  | { readonly cobaId: string; readonly state: 'failed'; readonly fault: ClaimFault }
  | { readonly cobaId: string; readonly state: 'open'; readonly payer: Payer; readonly payers: readonly Payer[] };

const MISMATCHES = {
  member: "The beneficiary's id is not on the insurer's eligibility file.",
  person: "The name, birth date and sex do not match the insurer's eligibility record in three of four.",
  date: "The date of service is outside the beneficiary's coverage with the insurer.",
};

/** At least one. `named` is the set's COBA ID, or empty. */
export function routesOf(claim: FlatClaim, named: string, coverage: Coverage, insurers: Insurers): Route[] {
  const selected = selectInsurers(claim, coverage, insurers);
  const payerFor = (cobaId: string): Payer | undefined => {
    const [insurer, match] = [insurers.get(cobaId), matchNamed(claim, cobaId, coverage)];
    return insurer && { insurer, policy: match.matched ? policyOf(match.coverage) : undefined };
  };
  // An insurer in test mode pays nothing, so no other is told of it.
  const paying = selected.filter((it) => it.suppressedBy === undefined && it.insurer.mode === 'production');
  const others = [...paying.map(({ insurer }) => insurer.cobaId), ...(claim.reportedIds ?? [])];
  const open = (cobaId: string): Route => {
    const payers = [...new Set([cobaId, ...others])].sort(compareCobaIds).flatMap((id) => payerFor(id) ?? []);
    return { cobaId, state: 'open', payer: payers.find((it) => it.insurer.cobaId === cobaId) as Payer, payers };
  };
  if (named === '') {
    if (selected.length === 0) return [{ cobaId: '', state: 'not-covered' }];
    return selected.map(({ insurer: { cobaId }, suppressedBy }) =>
      suppressedBy ? { cobaId, state: 'suppressed' } : open(cobaId),
    );
  }
  const failed = (rule: string, message: string): Route[] => [
    { cobaId: named, state: 'failed', fault: flatFault(rule, message, claim.line, named) },
  ];
  if (!insurers.has(named)) return failed('insurer', `No insurer has the COBA ID ${quote(named)}.`);
  const match = matchNamed(claim, named, coverage);
  return match.matched ? [open(named)] : failed('coverage', MISMATCHES[match.why]);
}

/** A system that names the insurer may leave the beneficiary's name blank, and a blank does not count against it. */
function matchNamed(claim: FlatClaim, cobaId: string, coverage: Coverage): Match {
  let match = matchInsurer(claim, cobaId, coverage);
  for (const row of coverage.get(memberKey(claim.memberId)) ?? []) {
    if (match.matched || row.coba_id !== cobaId) continue;
    const names = { surname: claim.surname || row.surname, firstName: claim.firstName || row.first_name };
    match = matchInsurer(
      { ...claim, ...names, birthDate: claim.birthDate || row.birth_date, sex: claim.sex || row.sex },
      cobaId,
      coverage,
    );
  }
  return match;
}

function policyOf(row: CoverageRow | undefined): Policy | undefined {
  if (!row) return undefined;
  const [surname, firstName, initial] = [row.surname, row.first_name, row.initial].map((name) =>
    foldToAscii(name).trim(),
  );
  const { birth_date: birthDate, sex } = row;
  return {
    surname,
    firstName,
    initial,
    birthDate,
    sex,
    supplementalId: row.supplemental_id,
    groupNumber: row.group_number,
  };
}

// The letter that tells a provider of claims that did not cross. CR 13154 gives its sentence and items; the form is ours.
import { isoDate } from '../../core/spelling.js';
import { groupDigits, printable } from '../../core/text.js';
import type { CrossoverErrorTable } from '../../ledger/notice-tables.js';
import type { Provider } from '../../ledger/providers.js';

const REQUIRED_SENTENCE =
  'This claim(s) was/were not crossed over due to claim data errors or was/were rejected by the supplemental insurer.';
const LABEL_WIDTH = 27;

const linesOf = (lines: readonly string[]): string => lines.map((line) => `${printable(line).trimEnd()}\n`).join('');
const item = (label: string, value: string): string => `${label}:`.padEnd(LABEL_WIDTH) + (value || 'not known');

export function noticeOpening(date: string, npi: string, provider: Provider | undefined): string {
  const town = provider && [provider.city, `${provider.state} ${provider.zip}`.trim()].filter(Boolean).join(', ');
  const address = [provider?.name, npi && `NPI ${npi}`, provider?.street, town].filter((it): it is string => !!it);
  return linesOf([
    'MEDICARE CLAIMS NOT CROSSED OVER',
    date,
    '',
    ...address,
    '',
    REQUIRED_SENTENCE,
    'You may need to bill the supplemental insurer yourself.',
  ]);
}

export function noticeClaim(claim: CrossoverErrorTable): string {
  const isPharmacy = claim.kind === 'NCPDP';
  return linesOf([
    '',
    item('Claim (ICN/DCN)', claim.control_number),
    item('Medicare beneficiary id', claim.member_id),
    item('Beneficiary name', claim.patient_name),
    ...(claim.kind === '837I' ? [item('Medical record number', claim.medical_record)] : []),
    ...(claim.account ? [item(isPharmacy ? 'Prescription number' : 'Patient control number', claim.account)] : []),
    item('Date of service', isoDate(claim.service_date)),
    item('Date processed', isoDate(claim.processed_date)),
    item('Charge', `$${groupDigits(claim.amount)}`),
    ...(claim.coba_id ? [item('Insurer (COBA ID)', claim.coba_id)] : []),
  ]);
}

/** An error in the flat file is the claims system's own, so it is not spelled out. */
export function noticeReason({ source, code, description }: CrossoverErrorTable): string {
  return source === '111' ? '' : linesOf([item('Rejection code', code), item('Description', description)]);
}

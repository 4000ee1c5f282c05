// NCPDP crossover. CMS's guide to it is not public, so where each of the insurer's data goes is claimgate's own choice.
import { loadNcpdpMap } from '../../ncpdp/map.js';
import { editOf, isRejection } from '../../ncpdp/problem.js';
import type { NcpdpRecord } from '../../ncpdp/record.js';
import type { NcpdpMap } from '../../ncpdp/spec.js';
import { Transmission } from '../../ncpdp/transmission.js';
import { COB, INSURANCE, PATIENT, TRANSMISSION_HEADER_BYTES } from '../../ncpdp/wire.js';
import { spellDetailStart, spellFixed, spellSegment, spellTransmission } from '../../ncpdp/writer.js';
import type { ClaimFault, ClaimFormat, Crossing, Prepared } from '../claim-format.js';
import { rangeOf } from '../coba-ranges.js';
import { faultOf, medicareIn, type PharmacyClaim, type Records, SEXES } from './claim.js';
import { PharmacyReader } from './reader.js';
import { restoreClaim } from './restore.js';
import { BatchWriter, blankRecord } from './writer.js';

/** A claim that is ready is its transmission as the wire has it, after the reference number. */
export function ncpdpFormat(layouts: string | undefined): ClaimFormat<PharmacyClaim, string> {
  const map = loadNcpdpMap(layouts);
  return {
    reader: (sink) => new PharmacyReader(map, sink),
    restore: (claim, original) => restoreClaim(map, claim, original),
    prepare: (claim, crossing) => prepare(map, claim, crossing),
    writer: (spool, addressing) => new BatchWriter(map, spool, addressing),
  };
}

function prepare(map: NcpdpMap, claim: PharmacyClaim, crossing: Crossing): Prepared<string> {
  const lineOf = (segment: string): number => claim.lines.get(segment) ?? claim.line;
  const shared = addressed(map, claim, crossing);
  let fault = claim.fault;
  const spell = ({ spec, bytes }: NcpdpRecord): string =>
    spec.id === '00'
      ? spellFixed(spec, bytes, TRANSMISSION_HEADER_BYTES)
      : spellSegment(spec, bytes, (problem) => {
          fault ??= faultOf(`NCPDP.${spec.id}.layout`, problem, lineOf(spec.id), spec.id);
        });
  const body = [shared, claim.own].map((records) => [...records.values()].map(spell).join('')).join('\x1d');
  // It is checked as a partner's would be.
  const transmission = new Transmission(map, Buffer.from(spellDetailStart('1') + body, 'latin1'));
  const problem = transmission.problems.find(isRejection);
  if (problem) {
    const { segment = '', mark } = problem;
    const contents = mark && transmission.bytes.toString('latin1', mark.start, mark.end);
    fault ??= faultOf(editOf(problem), problem.message, lineOf(segment), segment, contents);
  }
  fault ??= adjudicationFault(claim, lineOf(COB));
  return fault ? { fault } : { ready: spellTransmission(transmission) };
}

/** The shared records of a transmission that has only this claim, with what the insurer knows the patient by. */
function addressed(map: NcpdpMap, claim: PharmacyClaim, { insurer, policy }: Crossing): Records {
  const shared = new Map([...claim.shared].map(([id, record]) => [id, record.copy()]));
  const open = (id: string): NcpdpRecord =>
    shared.get(id) ?? (shared.set(id, blankRecord(map, id)).get(id) as NcpdpRecord);
  const isMedicaid = rangeOf(insurer.cobaId)?.type === 'medicaid';
  open('00').set({ '109-A9': '1' });
  const insurance = open(INSURANCE).set({ '524-FO': insurer.cobaId });
  const [surname, firstName] = [claim.surname || policy?.surname, claim.firstName || policy?.firstName];
  fillBlanks(insurance, { '312-CC': firstName, '313-CD': surname, '360-2B': isMedicaid ? insurer.address.state : '' });
  if (!policy) return shared;
  const sex = String(Math.max(SEXES.indexOf(policy.sex), 0));
  fillBlanks(open(PATIENT), { '304-C4': policy.birthDate, '305-C5': sex, '310-CA': firstName, '311-CB': surname });
  const ids = { [isMedicaid ? '115-N5' : '359-2A']: policy.supplementalId, '301-C1': policy.groupNumber };
  // A cut id could be another member's. The insurer still has the Medicare id, by which it sent its eligibility.
  for (const [id, value] of Object.entries(ids))
    if (value !== '') insurance.set({ [id]: insurance.fits(id, value) ? value : '' });
  return shared;
}

/** A name is cut to its field. */
function fillBlanks(record: NcpdpRecord, values: Readonly<Record<string, string | undefined>>): void {
  for (const [id, value] of Object.entries(values))
    if (value && record.text(id) === '') record.set({ [id]: value.slice(0, record.spec.byId.get(id)?.length) });
}

function adjudicationFault(claim: PharmacyClaim, line: number): ClaimFault | undefined {
  const at = medicareIn(claim);
  const has = (id: string): boolean => at >= 0 && Number(claim.own.get(COB)?.text(id, at)) > 0;
  if (has('443-E8') && (has('341-HB') || has('471-5E'))) return undefined;
  const message =
    at < 0
      ? "Medicare is not among the claim's other payers: no 340-7C is the contractor, and no 993-A7 the control number."
      : "Medicare's adjudication needs its date (443-E8), and an amount paid (431-DV) or a reject code (472-6E).";
  return faultOf('crossover.payment', message, line, COB);
}

// One pharmacy claim of a crossover flat file, and what its records say of it.
import { unpadded } from '../../core/spelling.js';
import type { NcpdpRecord } from '../../ncpdp/record.js';
import { CLAIM, COB, INSURANCE, PATIENT } from '../../ncpdp/wire.js';
import type { ClaimFault, FlatClaim } from '../claim-format.js';
import { ORIGINAL } from '../reference.js';

/** By segment id, in the order of the file. */
export type Records = ReadonlyMap<string, NcpdpRecord>;

export interface PharmacyClaim extends FlatClaim {
  /** The transmission's header (00), and the segments that its claims share. */
  readonly shared: Records;
  readonly own: Records;
  /** Where each record stands in the file. */
  readonly lines: ReadonlyMap<string, number>;
  /** 880-K1 */
  readonly contractor: string;
}

type Facts = Omit<FlatClaim, 'line' | 'cents' | 'content' | 'fault'>;

/** By 305-C5. */
export const SEXES = ['', 'M', 'F'];

export function faultOf(edit: string, message: string, line: number, segment: string, contents = ''): ClaimFault {
  return { source: '111', edit, message, line, loop: 'G1', segment, contents };
}

/** Which other payer in the COB segment is Medicare: the last with the contractor's id or the claim control number. */
export function medicareIn({ shared, own, contractor }: Pick<PharmacyClaim, 'shared' | 'own' | 'contractor'>): number {
  const payers = own.get(COB);
  const controlNumber = shared.get('00')?.text('CCN');
  const isMedicare = (at: number): boolean =>
    payers?.text('340-7C', at) === contractor || (controlNumber !== '' && payers?.text('993-A7', at) === controlNumber);
  let at = payers ? Math.min(Number(payers.text('337-4C')) || 0, payers.spec.groups[0].max) - 1 : -1;
  while (at >= 0 && !isMedicare(at)) at--;
  return at;
}

export function factsOf(claim: Pick<PharmacyClaim, 'shared' | 'own' | 'contractor'>): Facts {
  const { shared, own } = claim;
  const text = (segment: string, id: string): string => (shared.get(segment) ?? own.get(segment))?.text(id) ?? '';
  const at = medicareIn(claim);
  const medicare = (id: string): string => (at < 0 ? '' : (own.get(COB)?.text(id, at) ?? ''));
  const account = unpadded(text(CLAIM, '402-D2'));
  return {
    controlNumber: text('00', 'CCN') || medicare('993-A7'),
    part: [account, unpadded(text(CLAIM, '403-D3')), text(CLAIM, '407-D7')].join('/'),
    memberId: text(INSURANCE, '302-C2'),
    surname: text(PATIENT, '311-CB') || text(INSURANCE, '313-CD'),
    firstName: text(PATIENT, '310-CA') || text(INSURANCE, '312-CC'),
    birthDate: text(PATIENT, '304-C4'),
    sex: SEXES[Number(text(PATIENT, '305-C5'))] ?? '',
    account,
    medicalRecord: '',
    provider: text('00', '201-B1'),
    serviceDate: text('00', '401-D1'),
    processedDate: medicare('443-E8'),
    // A billing does not say that it is an adjustment.
    indicator: ORIGINAL,
  };
}

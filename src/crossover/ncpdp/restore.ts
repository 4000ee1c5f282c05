// Puts back what a claims system dropped from a pharmacy claim, from the store-and-forward copy.
import { NcpdpRecord } from '../../ncpdp/record.js';
import type { NcpdpMap } from '../../ncpdp/spec.js';
import { type Segments, Transmission } from '../../ncpdp/transmission.js';
import { CLAIM, ETX, INSURANCE, STX } from '../../ncpdp/wire.js';
import { isBlank } from '../../records/record.js';
import type { ClaimCopy } from '../../translate/copy/claim-copy.js';
import { factsOf, type PharmacyClaim, type Records } from './claim.js';

/** What tells the claims of a transmission apart: the prescription, the fill and the product. */
const CLAIM_IDS = ['402-D2', '403-D3', '407-D7'];

export function restoreClaim(map: NcpdpMap, claim: PharmacyClaim, { format, bytes }: ClaimCopy): PharmacyClaim {
  if (format !== 'ncpdp') return claim;
  const start = bytes.indexOf(STX, 1) + 1;
  const original = new Transmission(map, bytes.subarray(start, bytes.indexOf(ETX, start)));
  const agrees = (ours: string | undefined, theirs: string | undefined): boolean =>
    !ours || ours.toUpperCase() === theirs?.toUpperCase();
  const candidates = original.claims.filter((segments) =>
    CLAIM_IDS.every((id) => agrees(claim.own.get(CLAIM)?.text(id), segments.get(CLAIM)?.text(id))),
  );
  const isSamePatient = agrees(claim.memberId, original.shared.get(INSURANCE)?.text('302-C2'));
  if (original.rejected || !isSamePatient || candidates.length !== 1) return claim;
  const shared = merge(claim.shared, new Map([['00', original.header], ...original.shared]));
  const parts = { ...claim, shared, own: merge(claim.own, candidates[0]) };
  return { ...parts, ...factsOf(parts) };
}

function merge(records: Records, original: Segments): Records {
  const merged = new Map(records);
  for (const [id, { spec, record: source }] of original) {
    const record = records.get(id)?.copy() ?? new NcpdpRecord(spec);
    for (const { offset, length, group } of spec.fields) {
      // A repeating group is taken whole with its count, or not at all.
      const end = group ? group.fields[0].offset + group.max * group.stride : offset + length;
      if (isBlank(record.bytes, offset, end)) source.copy(record.bytes, offset, offset, end);
    }
    merged.set(id, record);
  }
  return merged;
}

import { groupDigits } from '../core/text.js';
import type { Fault } from '../x12/fault.js';
import type { Segment } from '../x12/segment.js';

/** An 837I with all 999 lines, each adjudicated by two other payers, has about 30,000. */
export const MAX_CLAIM_SEGMENTS = 50_000;

export function claimTooLong(segment: Segment): Fault {
  const message = `The claim runs past the limit of ${groupDigits(`${MAX_CLAIM_SEGMENTS}`)} segments.`;
  return { rule: 'limit', message, segment, segmentCode: '2' };
}

import type { FaultSink } from '../x12/fault.js';
import type { X12Kind } from '../x12/kinds.js';
import type { Watch } from '../x12/watch.js';
import { claimBalance } from './claim-balance.js';
import { claimOwners, levelOrder, lineOrder } from './hierarchy.js';
import { remittanceBalance } from './remittance-balance.js';

/** A rule that spans segments. It asks for those it needs, and keeps its own state. */
type SetEdit = (watch: Watch, report: FaultSink) => void;

const CLAIM_EDITS = [levelOrder, claimOwners, lineOrder, claimBalance];

const EDITS: Readonly<Record<X12Kind, readonly SetEdit[]>> = {
  '837P': CLAIM_EDITS,
  '837I': CLAIM_EDITS,
  '276': [levelOrder],
  '277': [levelOrder],
  '277CA': [levelOrder],
  '835': [remittanceBalance],
  '999': [],
};

export function applySetEdits(watch: Watch, report: FaultSink): void {
  for (const edit of EDITS[watch.guide.kind]) edit(watch, report);
}

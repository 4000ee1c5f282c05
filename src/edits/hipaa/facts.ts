// What the hipaa edits share about the claim in hand.
import { isDigit } from '../../core/decimal.js';
import type { LoopNode } from '../../x12/guide-tree.js';
import { codeOf } from '../../x12/packed-code.js';
import { Segment } from '../../x12/segment.js';
import type { Watch } from '../../x12/watch.js';
import type { EditContext } from '../edit.js';

export interface Claim {
  /** A copy of its CLM, for what is found later. */
  readonly header: Segment;
  /** Its loop 2300, for counters. */
  loop: LoopNode;
  /** CLM05-1, packed: the place of service, or the type of facility. */
  place: number;
  /** False once its CLM is at fault or a segment is astray: what seems missing may then be there. */
  sound: boolean;
}

export function claimInHand(watch: Watch): Readonly<Claim> {
  const claim: Claim = { header: new Segment(), loop: watch.guide.root, place: 0, sound: false };
  watch.open('2300', (loop) => {
    claim.loop = loop;
    claim.sound = false;
  });
  watch.segment('2300', 'CLM', (segment) => {
    claim.header.copyFrom(segment);
    claim.place = segment.packed(5);
    claim.sound = !segment.faulty;
  });
  watch.misplacedHooks.push(() => {
    claim.sound = false;
  });
  return claim;
}

/** Whether the claim in hand has had a segment or loop. */
export function claimHas(watch: Watch, context: EditContext, id: string, qualifier?: string): () => boolean {
  const claim = context.share(claimInHand);
  const count = watch.counter('2300', id, qualifier);
  return () => count(claim.loop) > 0;
}

/** The hook runs as each sound claim ends. */
export function atClaimEnd(watch: Watch, context: EditContext, hook: (claim: Readonly<Claim>) => void): void {
  const claim = context.share(claimInHand);
  watch.close('2300', () => {
    if (claim.sound) hook(claim);
  });
}

/** Packs a list of short codes with blanks between them. */
export const codesOf = (list: string): ReadonlySet<number> => new Set(list.split(' ').map(codeOf));

/** The length of an element that is all digits; otherwise 0. */
export function digitsIn(segment: Segment, element: number): number {
  const value = segment.find(element);
  if (value < 0) return 0;
  const { bytes, starts, ends } = segment;
  for (let at = starts[value]; at < ends[value]; at++) if (!isDigit(bytes[at])) return 0;
  return ends[value] - starts[value];
}

import type { Guide } from '../../x12/guide.js';
import type { SegmentNode } from '../../x12/guide-tree.js';
import type { Segment } from '../../x12/segment.js';

/** Takes back everything written since it was made. */
export type Undo = () => void;

/**
 * Where checked segments go. They are written at once, on trust, and taken back if what encloses them is rejected, so
 * nothing waits in memory. The trailers' counts are the destination's own.
 */
export interface Destination {
  checkpoint(): Undo;
  openGroup(isa: Segment, gs: Segment, guide: Guide): void;
  /** From ST up to, but not including, SE. */
  write(segment: Segment, node: SegmentNode): void;
  closeSet(se: Segment): void;
  closeGroup(gs: Segment): void;
  closeInterchange(): void;
}

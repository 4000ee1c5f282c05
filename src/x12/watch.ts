import type { Guide, LoopNode } from './guide.js';
import type { Segment } from './segment.js';

type SegmentHook = (segment: Segment) => void;
type LoopHook = (loop: LoopNode) => void;

/** Stands for any loop. The transaction set itself is the loop with the empty id. */
export const ANY_LOOP = '*';

/** Lets edits and acknowledgments ask for the segments and loops they care about; all others cost them nothing. */
export class Watch {
  readonly segmentHooks: SegmentHook[][];
  readonly openHooks: LoopHook[][];
  readonly closeHooks: LoopHook[][];
  /** For segments that have no place. */
  readonly misplacedHooks: SegmentHook[] = [];

  constructor(readonly guide: Guide) {
    this.segmentHooks = guide.nodes.map(() => []);
    this.openHooks = guide.nodes.map(() => []);
    this.closeHooks = guide.nodes.map(() => []);
  }

  /** The hook runs after the element checks, whether or not they passed. */
  segment(loop: string, id: string, hook: SegmentHook, qualifier?: string): void {
    for (const node of this.guide.nodes) {
      if (node.isLoop || node.id !== id || (loop !== ANY_LOOP && node.loop.id !== loop)) continue;
      if (qualifier === undefined || node.keys[0]?.use.codes.includes(qualifier))
        this.segmentHooks[node.index].push(hook);
    }
  }

  open(loop: string, hook: LoopHook): void {
    for (const node of this.guide.nodes) if (node.isLoop && node.id === loop) this.openHooks[node.index].push(hook);
  }

  close(loop: string, hook: LoopHook): void {
    for (const node of this.guide.nodes) if (node.isLoop && node.id === loop) this.closeHooks[node.index].push(hook);
  }
}

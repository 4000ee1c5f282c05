// The tree of a guide's loops and segments, and the moves that lead from one place in it to the next.
import type { RecordPlan } from './record-plan.js';

import type { Element, Shape } from './shape.js';

interface Node {
  readonly index: number;
  readonly id: string;
  readonly name: string;
  readonly required: boolean;
  readonly max: number;
  /** Neighbours that start with the same segment id share a place in their loop, and may come in any order. */
  readonly place: number;
}

export interface SegmentNode extends Node {
  readonly isLoop: false;
  readonly code: number;
  readonly loop: LoopNode;
  readonly shape: Shape;
  /** The required coded elements, which tell it from other uses of its segment. */
  readonly keys: readonly Element[];
  readonly record: RecordPlan | undefined;
  /** Whether CTR20 counts it. */
  readonly isUnit: boolean;
  /** Where each segment id leads from here, filled in as ids are met. */
  readonly routes: Route[];
}

export interface LoopNode extends Node {
  readonly isLoop: true;
  /** Undefined for the transaction set, whose id is empty. */
  readonly parent: LoopNode | undefined;
  /** Their indexes run on from one another. */
  readonly children: (SegmentNode | LoopNode)[];
  /** Whether it starts with an HL. */
  readonly isLevel: boolean;
  /** The id as a flat record's key has it. */
  readonly key: number;
}

export function starterOf(node: SegmentNode | LoopNode): SegmentNode {
  return node.isLoop ? (node.children[0] as SegmentNode) : node;
}

/** Whether it is the loop of a claim, a payment or an inquiry. */
export function isUnitLoop(loop: LoopNode): boolean {
  return starterOf(loop).isUnit;
}

export type Entry = SegmentNode | LoopNode;

/** Part of a move: required entries that it passes, and then the loop that it closes, if any. */
export interface Leg {
  readonly passes: readonly Entry[];
  readonly closes: LoopNode | undefined;
}

export interface Move {
  readonly target: SegmentNode;
  /** What the segment counts as an occurrence of: the target, or the loop that the target starts. */
  readonly entry: Entry;
  readonly legs: readonly Leg[];
  /** The coded elements that have to match for this move to be the one. */
  readonly keys: readonly Element[];
}

/** The moves that one segment id offers from one place. */
export interface Route {
  readonly code: number;
  readonly moves: readonly Move[];
  /** The element that they all go by; position 0 where they have none. */
  readonly position: number;
  readonly component: number;
  /** Each code of that element that only one move has, and that decides alone; then that move. */
  readonly codes: Int32Array;
  readonly decided: readonly Move[];
}

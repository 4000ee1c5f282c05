// A guide's map and layout, compiled to the numbered tree that the walker steps through.

import { UsageError } from '../core/errors.js';
import { loadLayout } from '../records/layout.js';
import type { Transaction } from './kinds.js';
import { type LoopUse, readGuideMap, type SegmentUse } from './notation.js';
import { loopKey } from './record-encoder.js';
import { compileRecords, type RecordPlan } from './record-plan.js';
import type { Route } from './routes.js';
import { CLM, codeOf } from './segment.js';
import { compileShape, type Element, type Shape } from './shape.js';

/** As good as no limit, and still a small integer to the engine. */
const NO_LIMIT = 2 ** 30 - 1;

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

export interface Guide extends Transaction {
  /** Such as X222, which starts the id of each edit. */
  readonly shortName: string;
  readonly root: LoopNode;
  readonly nodes: readonly (SegmentNode | LoopNode)[];
  /** By packed segment id; empty where the transaction has no flat file. */
  readonly records: ReadonlyMap<number, RecordPlan>;
}

export function starterOf(node: SegmentNode | LoopNode): SegmentNode {
  return node.isLoop ? (node.children[0] as SegmentNode) : node;
}

/** Whether it is the loop of a claim, a payment or an inquiry. */
export function isUnitLoop(loop: LoopNode): boolean {
  return starterOf(loop).isUnit;
}

const builtIn = new Map<string, Guide>();

/** `layouts` is a folder of the user's own layouts, which is read afresh each time. */
export function loadGuide(transaction: Transaction, layouts?: string): Guide {
  if (layouts !== undefined) return compileGuide(transaction, layouts);
  const guide = builtIn.get(transaction.kind) ?? compileGuide(transaction);
  builtIn.set(transaction.kind, guide);
  return guide;
}

function compileGuide(transaction: Transaction, layouts?: string): Guide {
  const name = transaction.kind.toLowerCase();
  const records = transaction.control ? compileRecords(loadLayout(name, layouts)) : new Map<number, RecordPlan>();
  const nodes: (SegmentNode | LoopNode)[] = [];
  const shapes = new Map<SegmentUse, Shape>();

  const shapeOf = (use: SegmentUse, record: RecordPlan | undefined): Shape => {
    if (transaction.control && !record) throw new UsageError(`${name}.layout has no record for ${use.id}`);
    return compileShape(use.structure, use.elements, ({ id }) => {
      const slot = record?.slots.find(({ field }) => field.id === id);
      if (slot) slot.used = true;
      return slot?.field;
    });
  };

  const add = (use: SegmentUse | LoopUse, place: number, parent: LoopNode): SegmentNode | LoopNode => {
    if ('children' in use) return loopNode(nodes.length, use, place, parent);
    const { id, name, required } = use;
    const code = codeOf(id);
    const record = records.get(code);
    const shape = shapes.get(use) ?? shapeOf(use, record);
    shapes.set(use, shape);
    const { unit } = transaction;
    // Spelled out, not spread: spreading gives the nodes many hidden classes, which slows the walk.
    return {
      index: nodes.length,
      id,
      name,
      required,
      max: Math.min(use.max, NO_LIMIT),
      place,
      isLoop: false,
      code,
      loop: parent,
      shape,
      // A claim is a claim whatever its codes, or it could go unanswered.
      keys: code === CLM ? [] : keysOf(shape),
      record,
      isUnit: unit?.segment === id && (unit.loop ?? parent.id) === parent.id,
      routes: [],
    };
  };

  const fill = (loop: LoopNode, uses: readonly (SegmentUse | LoopUse)[]): void => {
    const firstIds = uses.map((use) => ('children' in use ? use.children[0].id : use.id));
    let place = 0;
    uses.forEach((use, at) => {
      if (at === 1 || (at > 1 && firstIds[at] !== firstIds[at - 1])) place++;
      const node = add(use, place, loop);
      nodes.push(node);
      loop.children.push(node);
    });
    uses.forEach((use, at) => {
      if ('children' in use) fill(loop.children[at] as LoopNode, use.children);
    });
  };

  const set: LoopUse = { id: '', name: 'Transaction Set', required: true, max: 1, children: readGuideMap(name) };
  const root = loopNode(0, set, 0, undefined);
  nodes.push(root);
  fill(root, set.children);
  return { ...transaction, shortName: transaction.version.slice(6, 10), root, nodes, records };
}

function loopNode(index: number, use: LoopUse, place: number, parent: LoopNode | undefined): LoopNode {
  const { id, name, required } = use;
  const max = Math.min(use.max, NO_LIMIT);
  const isLevel = use.children[0].id === 'HL';
  return {
    index,
    id,
    name,
    required,
    max,
    place,
    isLoop: true,
    parent,
    children: [],
    isLevel,
    key: loopKey(id),
  };
}

function keysOf(shape: Shape): Element[] {
  return shape.elements.flatMap((element) => {
    if (!element?.use.required) return [];
    if (element.parts) return keysOf(element.parts);
    return element.codes.length > 0 ? [element] : [];
  });
}

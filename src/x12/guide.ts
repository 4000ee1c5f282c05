// A guide's map and layout, compiled to the numbered tree that the walker steps through.
import { UsageError } from '../core/errors.js';
import { loadLayout } from '../records/layout.js';
import type { LoopNode, SegmentNode } from './guide-tree.js';
import type { Transaction } from './kinds.js';
import { type LoopUse, readGuideMap, type SegmentUse } from './notation.js';
import { codeOf } from './packed-code.js';
import { loopKey } from './record-encoder.js';
import { compileRecords, type RecordPlan } from './record-plan.js';
import { CLM } from './segment.js';
import { compileShape, type Element, type Shape } from './shape.js';

/** As good as no limit, and still a small integer to the engine. */
const NO_LIMIT = 2 ** 30 - 1;

export interface Guide extends Transaction {
  /** Such as X222, which starts the id of each edit. */
  readonly shortName: string;
  readonly root: LoopNode;
  readonly nodes: readonly (SegmentNode | LoopNode)[];
  /** By packed segment id; empty where the transaction has no flat file. */
  readonly records: ReadonlyMap<number, RecordPlan>;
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

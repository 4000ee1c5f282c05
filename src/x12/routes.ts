// Where a segment can go from a place in a guide. Worked out once for each place and segment id, then looked up.
import type { Entry, Leg, Move, Route } from './guide-tree.js';
import { isUnitLoop, type LoopNode, type SegmentNode, starterOf } from './guide-tree.js';
import type { Segment } from './segment.js';
import { type Element, hasCode } from './shape.js';

/** Everything that may come next, from the innermost loop outward. */
export function entriesAhead(from: SegmentNode): { entry: Entry; legs: Leg[] }[] {
  const ahead: { entry: Entry; legs: Leg[] }[] = [];
  const closing: Leg[] = [];
  for (let here: Entry = from, loop: LoopNode | undefined = from.loop; loop; here = loop, loop = loop.parent) {
    const { place } = here;
    // A loop's first segment can only start the loop again, which its parent offers.
    const rest = loop.children.slice(1).filter((entry) => entry.place >= place);
    const required = rest.filter((entry) => entry.required);
    for (const entry of rest) {
      const passes = required.filter((other) => other.place < entry.place);
      ahead.push({ entry, legs: passes.length > 0 ? [...closing, { passes, closes: undefined }] : [...closing] });
    }
    closing.push({ passes: required, closes: loop });
  }
  return ahead;
}

export function routeFrom(from: SegmentNode, code: number): Route {
  const { routes } = from;
  for (let at = 0; at < routes.length; at++) if (routes[at].code === code) return routes[at];
  return findRoute(from, code);
}

/** The move, where one look at the segment settles it. */
export function decide(route: Route, segment: Segment): Move | undefined {
  const { codes, position } = route;
  const packed = position === 0 ? 0 : segment.packed(position, route.component);
  for (let at = 0; at < codes.length; at++) if (codes[at] === packed) return route.decided[at];
  return undefined;
}

function findRoute(from: SegmentNode, code: number): Route {
  const ahead = entriesAhead(from).filter(({ entry }) => starterOf(entry).code === code);
  const targets = ahead.map(({ entry }) => starterOf(entry));
  const moves = ahead.map(({ entry, legs }, at) => ({
    target: targets[at],
    entry,
    legs,
    keys: decidingKeys(targets[at], targets),
  }));
  const { position = 0, component = 0 } = moves[0]?.keys[0] ?? {};
  const alike = moves.every(
    ({ keys }) => (keys[0]?.position ?? 0) === position && (keys[0]?.component ?? 0) === component,
  );
  const offers = (alike ? moves : []).flatMap((move) =>
    [...(move.keys[0]?.codes ?? [0])].map((packed) => ({ packed, move })),
  );
  const sure = offers.filter(
    ({ packed, move }) =>
      packed >= 0 && move.keys.length <= 1 && offers.every((other) => other.packed !== packed || other.move === move),
  );
  const codes = Int32Array.from(sure, ({ packed }) => packed);
  const route = { code, moves, position, component: component || 1, codes, decided: sure.map(({ move }) => move) };
  // Ids that lead nowhere are not remembered, since bad input has no end of them.
  if (moves.length > 0) from.routes.push(route);
  return route;
}

/** The first qualifier decides, unless a rival shares one of its codes; then those that differ from the rival's do too. */
function decidingKeys(target: SegmentNode, rivals: readonly SegmentNode[]): Element[] {
  const [first, ...others] = target.keys;
  if (!first) return [];
  const tied = rivals.filter(({ keys }) => keys !== target.keys && keys[0]?.codes.some((code) => hasCode(first, code)));
  const differs = (key: Element, rival: SegmentNode): boolean =>
    rival.keys.find(({ id }) => id === key.id)?.use.codes.join() !== key.use.codes.join();
  return [first, ...others.filter((key) => tied.some((rival) => differs(key, rival)))];
}

export function matchesKey(segment: Segment, key: Element): boolean {
  const packed = segment.packed(key.position, key.component || 1);
  if (packed >= 0) return hasCode(key, packed);
  // Of an element that repeats, the first decides.
  const { repetition } = segment.delimiters;
  const text = segment.text(key.position, key.component || 1);
  return key.use.codes.includes(repetition ? text.split(repetition, 1)[0] : text);
}

/** Whether the segment has this node's id and first qualifier. */
export function resembles(segment: Segment, node: SegmentNode): boolean {
  return node.code === segment.code && (node.keys.length === 0 || matchesKey(segment, node.keys[0]));
}

/** The entries of the open loops that it is now too late for, nearest first. */
export function entriesBehind(from: SegmentNode): Entry[] {
  const behind: Entry[] = [];
  for (let here: Entry = from, loop: LoopNode | undefined = from.loop; loop; here = loop, loop = loop.parent) {
    const { place } = here;
    behind.push(...loop.children.slice(1).filter((entry) => entry.place < place));
  }
  return behind;
}

/** The loops to open, outermost first, for `segment` to have a place inside `loop`. */
export function pathInside(loop: LoopNode, segment: Segment): LoopNode[] | undefined {
  const rest = loop.children.slice(1);
  if (rest.some((entry) => resembles(segment, starterOf(entry)))) return [loop];
  for (const entry of rest) {
    const path = entry.isLoop ? pathInside(entry, segment) : undefined;
    if (path) return [loop, ...path];
  }
  return undefined;
}

/** What may follow a loop's first segment, at any depth, short of the next level or claim. */
export function bodyOf(loop: LoopNode): SegmentNode[] {
  return loop.children.slice(1).flatMap((entry) => {
    if (!entry.isLoop) return [entry];
    if (isUnitLoop(entry)) return [];
    return entry.isLevel ? bodyOf(entry) : [starterOf(entry), ...bodyOf(entry)];
  });
}

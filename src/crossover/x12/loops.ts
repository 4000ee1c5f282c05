// One 837 claim as a tree of plain values. Nothing here is changed in place, so claims can share their upper levels.
import type { Guide } from '../../x12/guide.js';
import type { Segment } from '../../x12/segment.js';

/** Joins the components of an element. It is a control character, which no data holds. */
export const COMPONENT = '\x1f';

/** A segment: its id, and then its elements. */
export interface Entry {
  readonly values: readonly string[];
  /** Its record in the flat file; 0 for one that was added. */
  readonly line: number;
}

export interface Loop {
  readonly id: string;
  /** The first starts the loop. */
  readonly entries: readonly Entry[];
  readonly loops: readonly Loop[];
}

/** A claim and the levels above it, each without the levels and claims below. */
export interface ClaimLoops {
  /** ST, BHT, 1000A and 1000B. */
  readonly header: Loop;
  readonly provider: Loop;
  readonly subscriber: Loop;
  readonly patient: Loop | undefined;
  readonly claim: Loop;
}

export const entry = (...values: string[]): Entry => ({ values, line: 0 });
export const loopOf = (id: string, entries: readonly Entry[] = [], loops: readonly Loop[] = []): Loop => ({
  id,
  entries,
  loops,
});

export const isBlank = ({ values }: Entry): boolean => values.every((value, at) => at === 0 || value === '');
export const child = (loop: Loop | undefined, id: string): Loop | undefined => loop?.loops.find((it) => it.id === id);
export const children = (loop: Loop, id: string): Loop[] => loop.loops.filter((it) => it.id === id);

export function find(loop: Loop | undefined, id: string, qualifier?: string): Entry | undefined {
  return loop?.entries.find(({ values }) => values[0] === id && (qualifier === undefined || values[1] === qualifier));
}

export function valueIn(loop: Loop | undefined, id: string, element: number, qualifier?: string): string {
  return find(loop, id, qualifier)?.values[element] ?? '';
}

export function entriesOf(loop: Loop | undefined, all: Entry[] = []): Entry[] {
  for (const it of loop?.entries ?? []) all.push(it);
  for (const it of loop?.loops ?? []) entriesOf(it, all);
  return all;
}

export const textOf = (entries: readonly Entry[]): string =>
  entries.map(({ values }) => values.join('\x1d')).join('\x1c');

export const partsOf = (value: string): string | string[] =>
  value.includes(COMPONENT) ? value.split(COMPONENT) : value;

export function entryOf(segment: Segment, line: number): Entry {
  if (segment.suspect) return { values: segment.elements().map((parts) => parts.join(COMPONENT)), line };
  const { bytes, firsts, starts, ends, count } = segment;
  const text = bytes.toString('latin1', 0, ends[firsts[count + 1] - 1]);
  const values: string[] = [];
  for (let element = 0; element <= count; element++) {
    let whole = '';
    for (let value = firsts[element]; value < firsts[element + 1]; value++)
      whole += (value > firsts[element] ? COMPONENT : '') + text.slice(starts[value], ends[value]);
    values.push(whole);
  }
  return { values, line };
}

/** Elements by their position. */
export type Values = Readonly<Record<number, string | undefined>>;

/** Changes loops, and keeps what is added in the guide's order. */
export class LoopEditor {
  private readonly places = new Map<string, number>();

  constructor(guide: Guide) {
    for (const loop of guide.nodes) {
      if (loop.isLoop)
        for (const { id, index } of loop.children.toReversed()) this.places.set(`${loop.id} ${id}`, index);
    }
  }

  /** Fills the elements that are blank, in a segment that is added if it is missing. `over` replaces any value. */
  fill(loop: Loop, id: string, blanks: Values, over: Values = {}): Loop {
    const old = find(loop, id);
    const values = [...(old?.values ?? [id])];
    for (const [at, value] of Object.entries(blanks)) if (value) values[Number(at)] ||= value;
    for (const [at, value] of Object.entries(over)) if (value) values[Number(at)] = value;
    const filled = { values: Array.from(values, (value) => value ?? ''), line: old?.line ?? 0 };
    if (old) return { ...loop, entries: loop.entries.map((it) => (it === old ? filled : it)) };
    return isBlank(filled) ? loop : this.add(loop, filled);
  }

  add(loop: Loop, added: Entry): Loop {
    return { ...loop, entries: this.insert(loop, loop.entries, added, ({ values }) => values[0]) };
  }

  addLoop(loop: Loop, added: Loop): Loop {
    return { ...loop, loops: this.insert(loop, loop.loops, added, ({ id }) => id) };
  }

  /** Changes an inner loop, which is added if it is missing. */
  within(loop: Loop, id: string, change: (inner: Loop) => Loop): Loop {
    const old = child(loop, id);
    if (!old) return this.addLoop(loop, change(loopOf(id)));
    return { ...loop, loops: loop.loops.map((it) => (it === old ? change(it) : it)) };
  }

  private insert<T>(loop: Loop, items: readonly T[], added: T, idOf: (item: T) => string): T[] {
    const placeOf = (item: T): number => this.places.get(`${loop.id} ${idOf(item)}`) ?? 0;
    const place = placeOf(added);
    return items.toSpliced(items.findLastIndex((it) => placeOf(it) <= place) + 1, 0, added);
  }
}

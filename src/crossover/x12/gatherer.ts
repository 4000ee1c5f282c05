import type { Guide } from '../../x12/guide.js';
import type { LoopNode } from '../../x12/guide-tree.js';
import type { ClaimFault } from '../claim-format.js';
import { type ClaimLoops, type Entry, type Loop, valueIn } from './loops.js';

interface OpenLoop {
  readonly node: LoopNode;
  readonly loop: { readonly id: string; readonly entries: Entry[]; readonly loops: Loop[] };
  /** Of a level or a claim. It falls on every claim within. */
  fault?: ClaimFault;
}

/** Gathers one set's segments into claims, by the loop that each is said to be in. */
export class ClaimGatherer {
  private open: OpenLoop[];

  constructor(
    guide: Guide,
    private readonly onClaim: (loops: ClaimLoops, fault: ClaimFault | undefined) => void,
  ) {
    this.open = [{ node: guide.root, loop: { id: '', entries: [], loops: [] } }];
  }

  get header(): Loop {
    return this.open[0].loop;
  }

  get inClaim(): boolean {
    return this.open.some(({ loop }) => loop.id === '2300');
  }

  /** HL01 of the level above the last. */
  get parentId(): string {
    return valueIn(this.open.at(-2)?.loop, 'HL', 1);
  }

  /** False if the segment has no place after those before it. */
  take(loopId: string, taken: Entry): boolean {
    const starts = (it: LoopNode['children'][number]): it is LoopNode =>
      it.isLoop && it.id === loopId && it.children[0].id === taken.values[0];
    for (let depth = this.open.length - 1; depth >= 0; depth--) {
      const node = this.open[depth].node.children.find(starts);
      if (!node) continue;
      const standsApart = node.isLevel || node.id === '2300';
      if (!standsApart && this.open.slice(depth + 1).some((it) => it.node.isLevel || it.node.id === '2300'))
        return false;
      this.closeTo(depth + 1);
      const loop = { id: loopId, entries: [taken], loops: [] };
      if (!standsApart) this.open[depth].loop.loops.push(loop);
      this.open.push({ node, loop });
      return true;
    }
    const { loop } = this.open[this.open.length - 1];
    if (loop.id === loopId) loop.entries.push(taken);
    return loop.id === loopId;
  }

  /** Marks the open claim, or else the open level. */
  fail(fault: ClaimFault): void {
    const holder = this.open.findLast(({ node }) => node.isLevel || node.id === '2300') ?? this.open[0];
    holder.fault ??= fault;
  }

  end(): void {
    this.closeTo(1);
  }

  private closeTo(depth: number): void {
    const { open } = this;
    const at = open.findIndex(({ loop }) => loop.id === '2300');
    this.open = open.slice(0, depth);
    if (at < depth) return;
    const [header, provider, subscriber] = open.map(({ loop }) => loop);
    const patient = at > 3 ? open[3].loop : undefined;
    this.onClaim({ header, provider, subscriber, patient, claim: open[at].loop }, open.find((it) => it.fault)?.fault);
  }
}

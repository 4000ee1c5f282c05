import { decodeText } from '../../core/text.js';
import { findStructure } from '../../x12/dictionary.js';
import { type Guide, loadGuide } from '../../x12/guide.js';
import { isUnitLoop, type LoopNode, type SegmentNode, starterOf } from '../../x12/guide-tree.js';
import { findTransaction, type Transaction } from '../../x12/kinds.js';
import { GE, GS, IEA, ISA, SE, type Segment, ST } from '../../x12/segment.js';
import { elementId } from '../../x12/shape.js';
import { type SegmentSink, Tokenizer } from '../../x12/tokenizer.js';
import { Walker } from '../../x12/walker.js';
import { type Listener, type Place, type Reader, type Row, START } from './reader.js';

interface State extends Place {
  guide: Guide | undefined;
  interchange: number;
  group: string;
}

/** Where the first reading placed each segment, in two bytes, so that a later one needs no walker's state. */
export class Placements {
  private nodes = new Uint16Array(4096);
  private readonly walkers = new Map<Guide, Walker>();
  private readonly guides = new Map<Transaction, Guide>();
  private count = 0;

  constructor(private readonly layouts: string | undefined) {}

  guideOf(transaction: Transaction): Guide {
    const guide = this.guides.get(transaction) ?? loadGuide(transaction, this.layouts);
    this.guides.set(transaction, guide);
    return guide;
  }

  note(segment: Segment, guide: Guide, { index, position }: Place): void {
    if (index <= this.count) return;
    this.count = index;
    if (index >= this.nodes.length) {
      const grown = new Uint16Array(index * 2);
      grown.set(this.nodes);
      this.nodes = grown;
    }
    const walker = this.walkers.get(guide) ?? this.addWalker(guide);
    if (position === 1) walker.start(segment);
    else walker.step(segment);
  }

  nodeAt(guide: Guide, index: number): SegmentNode | undefined {
    // Node 0 is the set itself, and so stands for no place.
    return this.nodes[index] ? (guide.nodes[this.nodes[index]] as SegmentNode) : undefined;
  }

  private addWalker(guide: Guide): Walker {
    const keep = (_: Segment, node: SegmentNode | undefined): void => {
      this.nodes[this.count] = node?.index ?? 0;
    };
    const walker = new Walker(guide, { placed: keep, misplaced: keep, openLoop() {}, closeLoop() {}, fault() {} });
    this.walkers.set(guide, walker);
    return walker;
  }
}

/** Counts sets and segments as InterchangeReader does. */
export class X12Reader implements Reader, SegmentSink {
  private readonly tokenizer = new Tokenizer(this, true);
  private current: Segment | undefined = undefined;
  private readonly id = (): string => (this.current as Segment).id;
  private readonly describe = (): Row => this.rowOf(this.current as Segment);

  constructor(
    private readonly placements: Placements,
    private readonly listener: Listener,
    readonly place: State = { ...START, guide: undefined, interchange: 0, group: '' },
  ) {}

  get stopped(): boolean {
    return this.tokenizer.stopped;
  }

  write(chunk: Buffer): void {
    this.tokenizer.write(chunk);
  }

  end(): void {
    this.tokenizer.end();
  }

  notice(): void {}

  abort(): void {}

  bookmark(): (listener: Listener) => Reader {
    const [place, resume] = [{ ...this.place }, this.tokenizer.bookmark()];
    return (listener) => {
      const reader = new X12Reader(this.placements, listener, { ...place });
      resume(reader.tokenizer);
      return reader;
    };
  }

  segment(segment: Segment): void {
    const { place } = this;
    const { code } = segment;
    place.index++;
    place.line = segment.line;
    if (code === ISA || code === GS || code === GE || code === IEA) this.readEnvelope(segment);
    else if (code === ST && place.guide) [place.sets, place.position] = [place.sets + 1, 1];
    else if (place.position > 0) place.position++;
    if (place.guide && place.position > 0) this.placements.note(segment, place.guide, place);
    this.current = segment;
    this.listener(place, this.id, this.describe);
    if (code === SE) place.position = 0;
  }

  private readEnvelope(segment: Segment): void {
    const { place } = this;
    const transaction = segment.code === GS ? findTransaction(segment.whole(1), segment.whole(8)) : undefined;
    place.position = 0;
    place.guide = transaction && this.placements.guideOf(transaction);
    if (segment.code === ISA) place.interchange++;
    if (segment.code === GS) place.group = segment.whole(6);
  }

  private rowOf(segment: Segment): Row {
    const { index, line, sets, position, guide, interchange, group } = this.place;
    const node = guide && position > 0 ? this.placements.nodeAt(guide, index) : undefined;
    const loops: LoopNode[] = [];
    for (let loop = node?.loop; loop?.parent; loop = loop.parent) loops.unshift(loop);
    return {
      ...{ index, line, sets, position, id: segment.id },
      name: node?.name ?? findStructure(segment.id)?.name ?? '',
      loops: loops.map(({ id, name }) => ({ id, name })),
      opensLoop: node !== undefined && loops.length > 0 && starterOf(node.loop) === node,
      text: decodeText(this.tokenizer.raw).replace(/[\r\n]/g, ''),
      elements: elementsOf(segment, node),
      within: { interchange, group, unit: loops.some(isUnitLoop) },
    };
  }
}

function elementsOf(segment: Segment, node: SegmentNode | undefined): Row['elements'] {
  const structure = findStructure(segment.id);
  const elements: Row['elements'][number][] = [];
  for (let position = 1; position <= Math.max(segment.count, structure?.size ?? 0); position++) {
    const element = node?.shape.elements[position];
    const data = structure?.elements.get(position);
    const name = element?.use.name ?? data?.name ?? '';
    const id = elementId(segment.id, position);
    if (!data?.composite || !segment.has(position)) {
      elements.push({ id, name, value: segment.whole(position) });
      continue;
    }
    const values = segment.components(position);
    for (let part = 1; part <= Math.max(values.length, data.composite.size); part++) {
      elements.push({
        id: `${id}-${part}`,
        name: element?.parts?.elements[part]?.use.name ?? data.composite.elements.get(part)?.name ?? name,
        value: values[part - 1] ?? '',
      });
    }
  }
  return elements;
}

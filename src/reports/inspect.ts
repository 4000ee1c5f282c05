// Names every segment and record, for `inspect`.
import { printable } from '../core/text.js';
import type { FileRecord } from '../records/file-record.js';
import { loadGuide } from '../x12/guide.js';
import type { LoopNode, SegmentNode } from '../x12/guide-tree.js';
import { findTransaction, type Transaction } from '../x12/kinds.js';
import { GE, GS, IEA, ISA, SE, type Segment, ST } from '../x12/segment.js';
import { Walker } from '../x12/walker.js';
import { type Entry, segmentEntry } from './entries.js';
import type { Listener } from './listener.js';
import { recordEntry } from './record-rows.js';

const ignore = (): void => undefined;
const ENVELOPE = [ISA, GS, GE, IEA];

export class Inspector implements Listener {
  readonly keepsRecords = true;
  private transaction: Transaction | undefined = undefined;
  private walker: Walker | undefined = undefined;
  private node: SegmentNode | undefined = undefined;

  constructor(private readonly emit: (entry: Entry) => void) {}

  segment(segment: Segment): void {
    const { code } = segment;
    this.node = undefined;
    if (ENVELOPE.includes(code)) {
      this.walker = undefined;
      this.transaction = code === GS ? findTransaction(segment.whole(1), segment.whole(8)) : undefined;
    } else if (code === ST && this.transaction) {
      const place = (_: Segment, node: SegmentNode | undefined): void => {
        this.node = node;
      };
      const visitor = { openLoop: ignore, closeLoop: ignore, fault: ignore, placed: place, misplaced: place };
      this.walker = new Walker(loadGuide(this.transaction), visitor);
      this.walker.start(segment);
    } else this.walker?.step(segment);
    if (code === SE) this.walker = undefined;
    this.emit(segmentEntry(segment, this.node));
  }

  pharmacy(entry: Entry): void {
    this.emit(entry);
  }

  record(record: FileRecord): void {
    this.emit(recordEntry(record));
  }

  other(entry: Entry): void {
    this.emit(entry);
  }

  end(): void {
    this.walker = undefined;
  }
}

const depthOf = (loop: LoopNode | undefined): number => (loop?.parent ? depthOf(loop.parent) + 1 : 0);

export function entryText({ line, id, name, loop, opensLoop, fields }: Entry): string {
  const indent = '  '.repeat(depthOf(loop));
  const margin = ' '.repeat(8) + indent;
  const lines = opensLoop && loop?.parent ? [`${margin.slice(2)}Loop ${loop.id}: ${loop.name}`] : [];
  lines.push(`${String(line).padStart(6)}  ${indent}${id}  ${name || '(not known)'}`);
  const width = Math.max(9, ...fields.map((field) => field.id.length));
  for (const field of fields)
    lines.push(`${margin}  ${field.id.padEnd(width)} ${field.name || '(no name)'}: ${field.value}`);
  return `${lines.map(printable).join('\n')}\n`;
}

export function entryJson(file: string, { line, id, name, loop, fields }: Entry): string {
  const place = loop?.parent ? { loop: loop.id, loopName: loop.name } : {};
  return `${JSON.stringify({ file, line, ...place, id, name, fields })}\n`;
}

import type { Block, BlockSink, BlockVerdict } from '../../balance/block-reader.js';
import { quote } from '../../core/text.js';
import type { Guide } from '../../x12/guide.js';
import { writingDelimiters } from '../../x12/header.js';
import { findTransaction } from '../../x12/kinds.js';
import { RecordDecoder, recordCode } from '../../x12/record-decoder.js';
import { KEY_BYTES, type RecordPlan } from '../../x12/record-plan.js';
import { DTP, GE, GS, HL, IEA, ISA, REF, SE, Segment, ST } from '../../x12/segment.js';
import type { InterchangeReader } from './interchange-reader.js';

const PLUS = 0x2b;
/** Receipt date, paper claim and claim control number: CMS's own records, which never reach X12. */
const INTERNAL = ['DTP+RC', 'REF+PR', 'REF+CN'];
/** More than any guide nests. */
const MAX_DEPTH = 8;

/** Turns the records of a flat file's blocks into segments, with HL numbers and counts worked out afresh. */
export class FlatSource implements BlockSink {
  private readonly decoder = new RecordDecoder();
  /** The IEA waits for the block's recount, since it is what lets the interchange through. */
  private trailer: Segment | undefined = undefined;
  private started = false;
  private groups = 0;
  private sets = 0;
  private segments = 0;
  private levels = 0;
  /** The open levels: HL01 as the file has it, and as it is written. */
  private ancestors: (readonly [string, string])[] = [];

  constructor(private readonly reader: InterchangeReader) {}

  record({ counter }: Block, record: Buffer, length: number, line: number): void {
    const guide = counter?.guide;
    if (!guide) return;
    const code = recordCode(record);
    const plan = guide.records.get(code);
    if (plan && guide.setId === '837' && isInternal(record, code, plan)) return;
    this.segments++;
    const segment = this.decoder.decode(record, length, plan, plan && this.renumber(record, code, plan));
    segment.line = line;
    if (this.trailer || (code === ISA && this.started)) {
      this.refuse(
        line,
        'flat.block.interchange',
        'A block holds one interchange, from ISA to IEA; another needs a CTR of its own.',
      );
      this.trailer = undefined;
      if (code === ISA) return;
    }
    this.started = true;
    if (code === ISA) {
      const usual = writingDelimiters(segment.whole(11), segment.whole(16));
      this.decoder.useDelimiters(this.reader.settings.observer?.delimitersFor(segment.whole(8), usual) ?? usual);
    }
    if (code === IEA) this.trailer = new Segment().copyFrom(segment);
    else this.reader.segment(segment);
    if (code === GS) this.checkKind(segment, guide);
  }

  closeBlock(_: Block, verdict: BlockVerdict): void {
    if (verdict !== 'balanced') this.reader.reject();
    if (this.trailer) this.reader.segment(this.trailer);
    this.reader.end();
    this.trailer = undefined;
    this.started = false;
  }

  private checkKind(gs: Segment, guide: Guide): void {
    const named = findTransaction(gs.whole(1), gs.whole(8));
    if (!named || named.kind === guide.kind) return;
    const message = `GS08 is ${quote(gs.whole(8))}, which is the ${named.kind}, but the CTR says that this block is the ${guide.kind}.`;
    this.refuse(gs.line, 'flat.block.kind', message);
  }

  private refuse(line: number, edit: string, message: string): void {
    this.reader.notice({ edit, severity: 'error', message, line });
    this.reader.reject();
  }

  private renumber(record: Buffer, code: number, plan: RecordPlan): string[] | undefined {
    switch (code) {
      case ISA:
        this.groups = 0;
        return undefined;
      case GS:
        this.groups++;
        this.sets = 0;
        return undefined;
      case ST:
        this.sets++;
        this.segments = 1;
        this.levels = 0;
        this.ancestors = [];
        return undefined;
      case HL:
        return this.renumberLevel(levelId(record, plan, 1), levelId(record, plan, 2));
      case SE:
        return [String(this.segments)];
      case GE:
        return [String(this.sets)];
      case IEA:
        return [String(this.groups)];
      default:
        return undefined;
    }
  }

  /** Rejected claims leave gaps in the numbers. A parent that is not open is marked, so that it can match no new number. */
  private renumberLevel(id: string, parentId: string): string[] {
    const depth = this.ancestors.findLastIndex(([source]) => source === parentId);
    const parent = depth < 0 ? parentId : this.ancestors[depth][1];
    const number = String(++this.levels);
    if (depth >= 0 || parentId === '') this.ancestors.length = depth + 1;
    if (this.ancestors.length < MAX_DEPTH) this.ancestors.push([id, number]);
    return [number, depth < 0 && parent !== '' ? `${parent}?` : parent];
  }
}

function slotText(record: Buffer, plan: RecordPlan, element: number): string {
  const { offset = KEY_BYTES, length = 0 } = plan.slotsAt[element][0]?.field ?? {};
  return record.toString('latin1', offset, offset + length).trim();
}

/** `01` and `1` are the same level. */
function levelId(record: Buffer, plan: RecordPlan, element: number): string {
  return slotText(record, plan, element).replace(/^0+(?=\d)/, '');
}

export function isInternal(record: Buffer, code: number, plan: RecordPlan): boolean {
  if ((code !== DTP && code !== REF) || record[plan.slots[0].field.offset] !== PLUS) return false;
  return INTERNAL.includes(plan.layout.id + slotText(record, plan, 1));
}

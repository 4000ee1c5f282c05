// Reads the records of a crossover 837, which has no envelope, into claims.
import { unpadded } from '../../core/spelling.js';
import { quote } from '../../core/text.js';
import { CLAIM_TOO_LONG, MAX_CLAIM_SEGMENTS } from '../../edits/claim-limit.js';
import { isInternal } from '../../translate/x12/flat-source.js';
import type { Guide } from '../../x12/guide.js';
import { isLevelOf } from '../../x12/kinds.js';
import { RecordDecoder, recordCode } from '../../x12/record-decoder.js';
import { CLM, GE, GS, HL, IEA, ISA, SE, type Segment, ST } from '../../x12/segment.js';
import { elementId } from '../../x12/shape.js';
import { flatFault } from '../claim-faults.js';
import { type ClaimFault, type ClaimReader, type ClaimSink, MISCOUNTED } from '../claim-format.js';
import { claimOf, cobaIdOf, type X12Claim } from './claim.js';
import { ClaimGatherer } from './gatherer.js';
import { child, type Entry, entryOf, isBlank, valueIn } from './loops.js';

const ENVELOPE = [ISA, GS, GE, IEA];
const OUTLINE = [...ENVELOPE, ST, SE, HL, CLM];
const WITHIN_CLAIM = /^2[34]/;
/** These start a loop, so they count even when blank. */
const STARTERS = ['NM1', 'SBR', 'LX', 'HL', 'CLM'];

interface OpenSet {
  readonly gatherer: ClaimGatherer;
  readonly st: Entry;
  segments: number;
  internal: number;
  /** Since the last HL or CLM. */
  held: number;
}

export class X12ClaimReader implements ClaimReader {
  private readonly decoder = new RecordDecoder();
  private set: OpenSet | undefined = undefined;
  private isPaper = false;
  /** REF +CN of the open claim. */
  private controlNumber = '';

  constructor(
    private readonly guide: Guide,
    private readonly sink: ClaimSink<X12Claim>,
  ) {}

  record(record: Buffer, length: number, line: number): void {
    const code = recordCode(record);
    const plan = this.guide.records.get(code);
    const { set } = this;
    const isOwn = plan !== undefined && isInternal(record, code, plan);
    if (set?.gatherer.inClaim && !isOwn && !OUTLINE.includes(code) && this.sink.skims?.()) {
      set.segments++;
      return;
    }
    const segment = this.decoder.decode(record, length, plan);
    const taken = entryOf(segment, line);
    if (isOwn) this.readInternal(taken);
    else if (ENVELOPE.includes(code)) {
      // Part A's envelope records are there only for their place.
      this.end();
    } else if (code === ST) this.openSet(taken);
    else if (!set) this.sink.refuse('crossover.set', 'This record is outside any set: its ST is missing.', line);
    else if (code === SE) this.closeSet(set, taken);
    else this.readContent(set, code === CLM ? '2300' : record.toString('latin1', 0, 6).trim(), segment, taken);
  }

  end(): void {
    this.cutOff();
    this.isPaper = false;
  }

  private readInternal({ values: [, qualifier, value = ''] }: Entry): void {
    if (this.set) this.set.internal++;
    if (qualifier !== '+CN') this.isPaper = qualifier === '+PR';
    else if (this.set?.gatherer.inClaim) this.controlNumber = value;
  }

  private openSet(st: Entry): void {
    this.cutOff();
    const [, id = '', , version = ''] = st.values;
    if (id !== '837' || (version !== '' && !isLevelOf(this.guide, version))) {
      const message = `This set is ${quote(`${id} ${version}`.trim())}, but a crossover file has one kind, and this one is the ${this.guide.kind}.`;
      this.sink.refuse('crossover.kind', message, st.line);
    }
    const gatherer = new ClaimGatherer(this.guide, (loops, fault) => {
      this.sink.claim(claimOf(loops, this.controlNumber, this.isPaper, fault));
      this.controlNumber = '';
    });
    this.set = { gatherer, st, segments: 1, internal: 0, held: 0 };
  }

  private readContent(set: OpenSet, loop: string, segment: Segment, taken: Entry): void {
    const { gatherer } = set;
    const { line, values } = taken;
    const [id] = values;
    const startsLevel = segment.code === HL || segment.code === CLM;
    const fault = (rule: string, message: string, element?: number): ClaimFault => {
      const contents = element ? values[element] : undefined;
      return { ...flatFault(rule, message, line, contents), loop, segment: id, element };
    };
    set.segments++;
    set.held = startsLevel ? 0 : set.held + 1;
    if (set.held >= MAX_CLAIM_SEGMENTS) {
      gatherer.fail(fault('limit', CLAIM_TOO_LONG));
      return;
    }
    const remark = segment.remarks?.find(({ severity }) => severity === 'error');
    if (!this.guide.records.has(segment.code)) {
      gatherer.fail(fault('record', `${quote(id)} is not a record of the ${this.guide.kind}.`));
    } else if (isBlank(taken) && !remark && !STARTERS.includes(id)) {
      return;
    } else if (!gatherer.take(loop, taken)) {
      const message = `This ${id} record, of loop ${quote(loop)}, has no place after the records before it.`;
      // Here a claim could be lost, or be put under another provider or patient.
      if (startsLevel || (WITHIN_CLAIM.test(loop) && !gatherer.inClaim))
        this.sink.refuse('crossover.order', message, line);
      else gatherer.fail(fault('order', message));
    } else if (remark) {
      const name = remark.element ? elementId(id, remark.element) : 'This record';
      gatherer.fail(fault(remark.rule, `${name} ${remark.message}`, remark.element || undefined));
    } else if (segment.suspect && segment.elements().some((parts) => parts.some((it) => /[^ -~]/.test(it)))) {
      gatherer.fail(fault('character', `This ${id} record holds a character that X12 does not allow.`));
    } else if (segment.code === HL && values[2] && unpadded(values[2]) !== unpadded(gatherer.parentId)) {
      gatherer.fail(
        fault('parent', `HL02 is ${quote(values[2])}, but the level above is ${quote(gatherer.parentId)}.`, 2),
      );
    }
  }

  private closeSet({ gatherer, st, segments, internal }: OpenSet, se: Entry): void {
    const [, count = ''] = se.values;
    // With no CTR, nothing else shows that a record was lost.
    if (count !== '' && ![0, segments + 1, segments + 1 + internal].includes(Number(count))) {
      const message = `SE01 is ${quote(count)}, but the set has ${segments + 1} records, from ST to SE.`;
      this.sink.refuse(MISCOUNTED, message, se.line);
    }
    this.finish(gatherer, st);
  }

  private cutOff(): void {
    if (!this.set) return;
    this.sink.refuse(
      'crossover.trailer',
      'The set that starts here has no SE, so it may be cut off.',
      this.set.st.line,
    );
    this.finish(this.set.gatherer, this.set.st);
  }

  private finish(gatherer: ClaimGatherer, { line, values }: Entry): void {
    gatherer.end();
    this.set = undefined;
    const { header } = gatherer;
    this.sink.closeSet({
      line,
      controlNumber: values[2] ?? '',
      contractor: valueIn(child(header, '1000A'), 'NM1', 9),
      cobaId: cobaIdOf(valueIn(child(header, '1000B'), 'NM1', 9)),
      reference: valueIn(header, 'BHT', 3),
    });
  }
}

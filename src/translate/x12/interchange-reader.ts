import { canAnswer } from '../../acks/implementation-ack.js';
import { findOverflow, spellTotal, type Totals } from '../../balance/ctr.js';
import type { Finding, FindingLog } from '../../core/findings.js';
import { Tally } from '../../core/money.js';
import type { Outcome } from '../../core/report.js';
import { CMS_REFERENCES } from '../../edits/cms-references.js';
import * as envelope from '../../edits/envelope.js';
import { describeFault, type Fault, type FaultSink, isError } from '../../x12/fault.js';
import { type Guide, loadGuide } from '../../x12/guide.js';
import { findTransaction, type X12Kind } from '../../x12/kinds.js';
import { codeOf } from '../../x12/packed-code.js';
import { CLM, GE, GS, IEA, ISA, SE, Segment, ST, TA1 } from '../../x12/segment.js';
import type { SegmentSink } from '../../x12/tokenizer.js';
import type { Settings } from '../settings.js';
import type { Answers } from './answers.js';
import type { Destination, Undo } from './destination.js';
import { GroupReader, type KnownGuide } from './group-reader.js';
import { type SetContext, SetReader } from './set-reader.js';

const CLP = codeOf('CLP');
const TRN = codeOf('TRN');
/** IEA01 has five digits. */
const MAX_GROUPS = 99_999;

interface Interchange {
  readonly isa: Segment;
  readonly undo: Undo | undefined;
  /** What each kind's CTR will have to hold. */
  readonly totals: Map<X12Kind, Totals>;
  readonly groupNumbers: Set<number>;
  /** The TA105 of the first fault. */
  code: string | undefined;
  groups: number;
  hasTa1: boolean;
}

export interface Route {
  readonly destination: Destination | undefined;
  readonly answers: Answers | undefined;
  readonly dropsClaims: boolean;
}

/** Reads a stream of segments, from a wire file or a flat file: follows the envelopes, and keeps the totals. */
export class InterchangeReader implements SegmentSink, SetContext, Outcome {
  readonly received = new Tally();
  readonly accepted = new Tally();
  readonly envelopes = { received: 0, accepted: 0 };
  /** The kinds met, in order. */
  readonly guides = new Map<X12Kind, KnownGuide>();
  readonly envelope = { isa: Segment.of('ISA'), gs: Segment.of('GS') };
  readonly answers: Answers | undefined;
  readonly dropsClaims: boolean;
  anyAccepted = false;
  private readonly destination: Destination | undefined;
  private interchange: Interchange | undefined = undefined;
  private group: GroupReader | undefined = undefined;
  /** The reader of the open set, where its guide is known. */
  private set: SetReader | undefined = undefined;
  private unreadSetId = '';
  private straying = false;
  private quiet = false;
  private readonly report: FaultSink = (fault) => this.fault(fault);

  constructor(
    readonly settings: Settings,
    private readonly log: FindingLog,
    route: Route,
  ) {
    this.destination = route.destination;
    this.answers = route.answers;
    this.dropsClaims = route.dropsClaims;
  }

  segment(segment: Segment): void {
    const { code } = segment;
    segment.node = undefined;
    segment.position = 0;
    if (code === SE || code === ST || code === GE || code === GS || code === IEA || code === ISA)
      this.readEnvelope(segment);
    else if (this.set) this.set.read(segment);
    else if (this.group?.inSet) this.countUnread(segment);
    else if (code === TA1 && this.interchange && !this.group) this.readTa1(segment, this.interchange);
    else this.stray(segment);
  }

  notice(finding: Finding): void {
    this.log.add(finding);
  }

  abort(finding: Finding): void {
    this.log.add(finding, true);
    this.reject();
    this.quiet = true;
  }

  /** Rejects the open interchange, for a cause that has its finding already. */
  reject(): void {
    if (this.interchange) this.interchange.code ??= envelope.BAD_CONTENT;
  }

  end(): void {
    this.closeInterchange(undefined);
  }

  record(fault: Fault, guide: Guide | undefined, claim: string | undefined): void {
    if (this.quiet) return;
    const describe = (): Finding => {
      const finding = describeFault(fault, guide, claim?.slice(0, 50));
      const cmsEdit = fault.cmsEdit ?? CMS_REFERENCES.get(finding.edit);
      return cmsEdit ? { ...finding, cmsEdit } : finding;
    };
    this.log.addLazily(fault.severity ?? 'error', describe, fault.envelopeCode !== undefined);
  }

  private fault(fault: Fault): void {
    this.record(fault, undefined, undefined);
    if (isError(fault) && this.interchange) this.interchange.code ??= fault.envelopeCode;
  }

  private readEnvelope(segment: Segment): void {
    const { interchange, group } = this;
    const { code } = segment;
    const expected = code === SE ? group?.inSet : code === ST || code === GE ? group : code === ISA || interchange;
    if (!expected) {
      this.stray(segment);
      return;
    }
    this.straying = false;
    this.set = undefined;
    if (code === ISA) {
      this.openInterchange(segment);
    } else if (code === GS) {
      this.openGroup(segment, interchange as Interchange);
    } else if (code === IEA) {
      this.closeInterchange(segment);
    } else if (code === GE) {
      envelope.checkExtent(segment, this.report);
      this.closeGroup(segment);
    } else {
      group?.closeSet(segment);
      if (code === ST) this.openSet(segment);
    }
  }

  private openInterchange(header: Segment): void {
    this.closeInterchange(header);
    const isa = new Segment().copyFrom(header);
    const undo = this.destination?.checkpoint();
    this.interchange = {
      isa,
      undo,
      totals: new Map(),
      groupNumbers: new Set(),
      code: undefined,
      groups: 0,
      hasTa1: false,
    };
    this.envelopes.received++;
    this.answers?.openInterchange(isa);
    envelope.checkIsa(isa, this.report);
    this.settings.observer?.openInterchange(isa, this.report);
  }

  private readTa1(ta1: Segment, interchange: Interchange): void {
    interchange.hasTa1 = true;
    envelope.checkTa1(ta1, this.report);
    this.settings.observer?.ta1(ta1);
  }

  private openGroup(gs: Segment, interchange: Interchange): void {
    this.closeGroup(gs);
    envelope.checkGsContent(gs, this.report);
    const known = this.findGuide(gs);
    const group = new GroupReader(gs, known, this);
    this.group = group;
    this.envelope.isa = interchange.isa;
    this.envelope.gs = group.gs;
    // Only a TA1 can refuse a group that AK101 has no code for.
    if (!known && !canAnswer(gs, undefined)) this.reject();
    const number = gs.number(6);
    if (number >= 0 && interchange.groupNumbers.has(number)) group.fault(envelope.repeatedControlNumber(gs));
    if (++interchange.groups <= MAX_GROUPS) interchange.groupNumbers.add(number);
    else this.reject();
    if (this.destination && interchange.code === undefined) group.sendTo(this.destination, interchange.isa);
  }

  private findGuide(gs: Segment): KnownGuide | undefined {
    const transaction = findTransaction(gs.whole(1), gs.whole(8));
    if (transaction && !this.guides.has(transaction.kind)) {
      const guide = loadGuide(transaction, this.settings.layouts);
      this.guides.set(transaction.kind, { guide, reader: new SetReader(guide, this) });
    }
    return transaction && this.guides.get(transaction.kind);
  }

  private openSet(st: Segment): void {
    this.group?.openSet(st);
    this.set = this.group?.known?.reader;
    this.unreadSetId = st.text(1);
  }

  private closeGroup(next: Segment | undefined): void {
    const { group, interchange } = this;
    const kept = group?.close(next);
    this.group = this.set = undefined;
    if (!kept || !group?.known || !interchange || kept.sets === 0) return;
    const { kind } = group.known.guide;
    const { units, cents, sets } = interchange.totals.get(kind) ?? { units: 0, cents: 0n, sets: 0 };
    const totals = {
      records: 0,
      units: units + kept.tally.units,
      cents: cents + kept.tally.cents,
      sets: sets + kept.sets,
    };
    interchange.totals.set(kind, totals);
    // This cannot wait for the IEA: a group of another kind would have the CTR written.
    const field = group.known.guide.control && interchange.code === undefined ? findOverflow(totals) : undefined;
    if (!field) return;
    const message = `The interchange has ${spellTotal(totals[field.total])} ${field.noun}, which is more than ${field.sent} can hold. Split it.`;
    this.fault({ rule: 'overflow', message, segment: next ?? group.gs, envelopeCode: envelope.BAD_CONTENT });
  }

  /** `next` is the IEA, or what came instead. */
  private closeInterchange(next: Segment | undefined): void {
    const { interchange } = this;
    if (!interchange) return;
    this.closeGroup(next);
    this.checkTrailer(interchange, next);
    const { isa, code, totals, groups, hasTa1 } = interchange;
    if (code === undefined) {
      this.destination?.closeInterchange();
      this.envelopes.accepted++;
      this.anyAccepted ||= totals.size > 0;
      for (const total of totals.values()) this.accepted.add(total);
    } else {
      interchange.undo?.();
    }
    this.settings.observer?.closeInterchange(code === undefined);
    // A TA1 is never answered, or two gateways would answer each other for ever.
    this.answers?.closeInterchange(code, (code !== undefined || isa.text(14) === '1') && (groups > 0 || !hasTa1));
    this.interchange = undefined;
  }

  private checkTrailer({ isa, groups, hasTa1 }: Interchange, next: Segment | undefined): void {
    if (next?.code !== IEA) {
      this.fault(envelope.missingTrailer('IEA', isa, next));
      return;
    }
    envelope.checkExtent(next, this.report);
    envelope.checkTrailer('IEA', next, isa, groups, this.report);
    if (groups === 0 && !hasTa1) this.fault(envelope.emptyEnvelope('IEA', next));
  }

  private stray(segment: Segment): void {
    const expected = this.group ? 'ST or GE' : this.interchange ? 'GS or IEA' : 'ISA';
    if (!this.straying) this.fault(envelope.straySegment(segment, expected));
    this.straying = true;
    if (segment.code === ST) this.unreadSetId = segment.text(1);
    this.countUnread(segment);
  }

  /** Claims that cannot be read were still received. Only a transaction that has a CTR has dollars to count. */
  private countUnread(segment: Segment): void {
    const { code } = segment;
    const setId = this.group?.known?.guide.setId ?? this.unreadSetId;
    if (code === CLM) this.received.count(this.group && !this.group.known ? 0n : segment.countCents(2));
    else if (code === CLP || (code === TRN && (setId === '276' || setId === '277'))) this.received.count(0n);
  }
}

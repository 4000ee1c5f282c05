import type { ImplementationAck } from '../../acks/implementation-ack.js';
import { Tally } from '../../core/money.js';
import { checkGs, checkTrailer, emptyEnvelope, missingTrailer, repeatedControlNumber } from '../../edits/envelope.js';
import { type Fault, type FaultSink, isError } from '../../x12/fault.js';
import type { Guide } from '../../x12/guide.js';
import { GE, Segment } from '../../x12/segment.js';
import { ControlNumberSet } from './control-number-set.js';
import type { Destination, Undo } from './destination.js';
import type { SetContext, SetReader } from './set-reader.js';

/** GE01 has six digits, so a group with more sets is rejected by its count, and their numbers need not be kept. */
const MAX_SETS = 999_999;

export interface KnownGuide {
  readonly guide: Guide;
  readonly reader: SetReader;
}

/** What a group passes on. */
export interface Kept {
  readonly tally: Tally;
  sets: number;
}

/** One functional group, from GS to GE. */
export class GroupReader {
  readonly gs: Segment;
  /** Whether a set is open. */
  inSet = false;
  private readonly kept: Kept = { tally: new Tally(), sets: 0 };
  private readonly codes: string[] = [];
  private readonly setNumbers = new ControlNumberSet();
  private readonly ack: ImplementationAck | undefined;
  private destination: Destination | undefined = undefined;
  private undo: Undo | undefined = undefined;
  private sets = 0;
  private acceptedSets = 0;
  private readonly report: FaultSink = (fault) => this.fault(fault);

  /** `known` is undefined for a transaction that claimgate does not read. */
  constructor(
    gs: Segment,
    readonly known: KnownGuide | undefined,
    private readonly context: SetContext,
  ) {
    this.gs = new Segment().copyFrom(gs);
    this.ack = context.answers?.openGroup(gs, known?.guide);
    checkGs(gs, known?.guide, context.settings.edits, this.report);
    context.settings.observer?.openGroup(gs, known?.guide, this.report);
  }

  /** Starts writing the group, unless it is rejected already or has no flat form. */
  sendTo(destination: Destination, isa: Segment): void {
    if (this.codes.length > 0 || !this.known?.guide.control) return;
    this.destination = destination;
    this.undo = destination.checkpoint();
    destination.openGroup(isa, this.gs, this.known.guide);
  }

  fault(fault: Fault): void {
    this.context.record(fault, undefined, undefined);
    if (isError(fault)) this.codes.push(fault.envelopeCode ?? '');
  }

  openSet(st: Segment): void {
    const number = st.whole(2);
    this.inSet = true;
    this.sets++;
    this.known?.reader.open(st, this.destination, this.ack);
    if (this.setNumbers.has(number)) this.known?.reader.fault(repeatedControlNumber(st));
    if (this.sets <= MAX_SETS) this.setNumbers.add(number.slice(0, 20));
  }

  /** `next` is the SE, or what came instead. */
  closeSet(next: Segment | undefined): void {
    if (!this.inSet) return;
    this.inSet = false;
    const accepted = this.known?.reader.close(next, this.gs);
    if (!accepted) return;
    this.acceptedSets++;
    this.kept.tally.add(accepted);
    if (accepted.units > 0 || this.known?.guide.unit?.segment !== 'CLM') this.kept.sets++;
  }

  /** `next` is the GE, or what came instead. Undefined if the group is rejected. */
  close(next: Segment | undefined): Kept | undefined {
    this.closeSet(next);
    if (next?.code !== GE) this.fault(missingTrailer('GE', this.gs, next));
    else if (this.sets === 0) this.fault(emptyEnvelope('GE', next));
    else checkTrailer('GE', next, this.gs, this.sets, this.report);

    const accepted = this.codes.length === 0;
    if (accepted && this.kept.sets > 0) this.destination?.closeGroup(this.gs);
    else this.undo?.();
    const stated = next?.code === GE ? next.number(1) : -1;
    this.ack?.close({ codes: this.codes, stated, received: this.sets, accepted: this.acceptedSets });
    this.context.answers?.closeGroup(accepted);
    this.context.settings.observer?.closeGroup(accepted);
    return accepted ? this.kept : undefined;
  }
}

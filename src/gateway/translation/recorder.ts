import type { Block, BlockVerdict } from '../../balance/block-reader.js';
import { Tally } from '../../core/money.js';
import { unpadded } from '../../core/spelling.js';
import { editOf, isRejection } from '../../ncpdp/problem.js';
import type { NcpdpSegment } from '../../ncpdp/segment.js';
import type { Transmission } from '../../ncpdp/transmission.js';
import { CLAIM } from '../../ncpdp/wire.js';
import type { Observer, Unit } from '../../translate/observer.js';
import type { FaultSink } from '../../x12/fault.js';
import type { Guide } from '../../x12/guide.js';
import type { Delimiters, Segment } from '../../x12/segment.js';
import type { Watch } from '../../x12/watch.js';
import { Admission } from './admission.js';
import type { BlockCutter } from './block-cutter.js';
import type { ClaimNotes } from './claim-notes.js';
import { ClaimsReceived } from './claims-received.js';
import { Digest } from './digest.js';
import { EnvelopeNotes } from './envelope-notes.js';
import type { ErrorTally } from './error-tally.js';
import type { Job } from './job.js';
import { PartnerAnswers } from './partner-answers.js';
import { plainId } from './plain-id.js';
import { UnitRows } from './unit-rows.js';

/** Follows a translation for the gateway, and passes each event to the parts that check it or note it for the ledger. */
export class Recorder implements Observer {
  readonly envelopes: EnvelopeNotes;
  readonly answers = new PartnerAnswers(() => this.envelopes.interchanges.length);
  private readonly admission: Admission | undefined;
  private readonly digest = new Digest();
  private readonly received = new ClaimsReceived();
  private readonly rows = new UnitRows();
  private acceptedInSet = 0;
  /** CR 7289 counts a batch's transmissions, and not its claims. */
  private transmissions = { sent: new Tally(), passed: 0 };

  constructor(
    private readonly job: Job,
    private readonly claims: ClaimNotes,
    private readonly blocks: BlockCutter,
    private readonly errors: ErrorTally,
  ) {
    this.admission = job.partner && new Admission(job.partner);
    this.envelopes = new EnvelopeNotes(job.partner !== undefined);
  }

  delimitersFor(party: string, usual: Delimiters): Delimiters {
    const own = this.job.partner ? this.job.partner.delimiters : this.job.delimiters.get(party);
    return own ?? usual;
  }

  nextEnvelope(): number {
    return this.blocks.nextEnvelope('x12');
  }

  openInterchange(isa: Segment, report: FaultSink): void {
    const [sender, receiver, control_number, usage] = [6, 8, 13, 15].map((element) => isa.whole(element));
    this.envelopes.openInterchange({ sender, receiver, control_number, usage }, isa.line);
    this.openErrors(`20${isa.whole(9)}`, isa.whole(10), isa.whole(12));
    this.admission?.checkInterchange(isa, this.interchangeSeenIn(), report);
  }

  ta1(segment: Segment): void {
    this.answers.ta1(segment);
  }

  openGroup(gs: Segment, guide: Guide | undefined, report: FaultSink): void {
    this.envelopes.openGroup(guide?.kind ?? '', gs.whole(6));
    this.admission?.checkGroup(gs, guide, report);
  }

  watch(watch: Watch, report: FaultSink): void {
    this.admission?.watch(watch, () => this.setSeenIn(), report);
    this.received.watch(watch);
    this.rows.watch(watch);
    this.answers.watch(watch);
  }

  openSet(st: Segment): void {
    this.beginSet(st.whole(2), st.line);
  }

  segment(segment: Segment): void {
    if (this.admission) this.digest.addSegment(segment);
  }

  unit(unit: Unit): void {
    const { set } = this.envelopes;
    this.claims.add(this.rows.rowOf(set, unit));
    this.received.count(set.kind, unit);
    if (unit.accepted) this.acceptedInSet++;
    else if (unit.edits) this.errors.rejectClaim(unit.edits);
  }

  closeSet(accepted: boolean, received: Tally): void {
    const { kind, control_number } = this.envelopes.set;
    this.errors.closeSet(kind, control_number, received, accepted ? this.acceptedInSet : undefined);
    this.endSet(accepted);
  }

  closeGroup(accepted: boolean): void {
    this.errors.closeGroup(accepted);
    this.envelopes.closeGroup(accepted);
  }

  closeInterchange(accepted: boolean): void {
    this.errors.closeInterchange(accepted);
    if (!this.envelopes.closeInterchange(accepted)) this.answers.discard();
  }

  openBatch(header: NcpdpSegment, line: number): void {
    const [sender, receiver, control_number, usage] = ['880-K1', '880-K7', '806-5C', '702'].map((id) =>
      header.text(id),
    );
    this.envelopes.openInterchange({ sender, receiver, control_number, usage }, line);
    this.envelopes.openGroup('NCPDP', '');
    this.openErrors(header.text('880-K2'), header.text('880-K3'), 'D.0');
    this.transmissions = { sent: new Tally(), passed: 0 };
    this.beginSet(control_number, line);
    this.admission?.checkBatch(header, this.interchangeSeenIn() ?? this.setSeenIn());
  }

  checkTransmission(transmission: Transmission): void {
    if (this.admission) this.digest.addRecord(transmission.bytes, transmission.bytes.length);
    this.admission?.checkTransmission(transmission);
  }

  transmission({ header, claims, charges, problems }: Transmission, verdict: Omit<Unit, 'id' | 'cents'>): void {
    this.transmissions.sent.count(charges.reduce((sum, cents) => sum + cents, 0n));
    if (verdict.accepted) this.transmissions.passed++;
    else this.errors.rejectClaim(new Set(problems.filter(isRejection).map(editOf)));
    const prescriptions = claims.flatMap((segments) => segments.get(CLAIM)?.text('402-D2') ?? []).map(unpadded);
    const provider = header.text('201-B1');
    for (const [at, cents] of charges.entries())
      this.unit({ ...verdict, id: prescriptions[at] ?? '', cents, provider });
  }

  closeBatch(accepted: boolean): void {
    const { sent, passed } = this.transmissions;
    this.errors.closeSet('NCPDP', '', sent, accepted ? passed : undefined);
    this.errors.closeGroup(accepted);
    this.endSet(accepted);
    this.closeInterchange(accepted);
  }

  writingBlock(ordinal: number, offset: number): void {
    this.blocks.writing(ordinal, offset, this.envelopes.interchanges.length);
  }

  readRecord(record: Buffer, length: number): void {
    this.digest.addRecord(record, length);
  }

  readBlock(block: Block, verdict: BlockVerdict): void {
    this.blocks.read(block, verdict, this.digest.take(), this.envelopes.interchanges.length);
  }

  private interchangeSeenIn(): number | undefined {
    return this.job.duplicates.interchanges.get(this.envelopes.interchanges.length);
  }

  private setSeenIn(): number | undefined {
    return this.job.duplicates.sets.get(this.envelopes.sets.length);
  }

  private openErrors(date: string, time: string, version: string): void {
    const interchange = this.envelopes.interchanges.length;
    this.errors.openInterchange({ interchange, date: plainId(date), time: plainId(time), version: plainId(version) });
  }

  private beginSet(number: string, line: number): void {
    this.envelopes.openSet(number, line);
    this.errors.openSet();
    this.rows.openSet();
    this.acceptedInSet = 0;
  }

  private endSet(accepted: boolean): void {
    this.envelopes.closeSet(accepted, this.acceptedInSet, this.admission && this.digest.take(), this.received.take());
  }
}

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
import { BlockDigest } from './block-digest.js';
import type { BlockCutter } from './blocks/cutter.js';
import { ClaimsReceived } from './claims-received.js';
import { EnvelopeNotes } from './envelope-notes.js';
import { ErrorTally } from './error-tally.js';
import type { Contents, Job } from './job.js';
import { PartnerAnswers } from './partner-answers.js';
import { PlacedLog } from './placed-log.js';
import { plainId } from './plain-id.js';
import type { NotedClaim, NotedError, NotedSet, RowBatch } from './row-notes.js';
import { RowNotes } from './row-notes.js';
import { UnitRows } from './unit-rows.js';

type Sender = Pick<Job, 'partner' | 'delimiters' | 'routes' | 'needsRoute' | 'duplicates' | 'repeats'>;
type Blocks = Pick<BlockCutter, 'nextEnvelope' | 'writing' | 'read'>;

/** Follows a translation for the gateway, and passes each event to the parts that check it or note it for the ledger. */
export class Recorder implements Observer {
  readonly answers = new PartnerAnswers(() => this.envelopes.interchanges.length);
  readonly log: PlacedLog;
  /** The claim control number that was issued last. */
  lastNumber = '';
  private readonly notes;
  private readonly envelopes: EnvelopeNotes;
  private readonly errors: ErrorTally;
  private readonly admission: Admission | undefined;
  private readonly digest = new BlockDigest();
  private readonly received = new ClaimsReceived();
  private readonly rows: UnitRows;
  private acceptedInSet = 0;
  private unitsInBlocks = 0;
  /** CR 7289 counts a batch's transmissions, and not its claims. */
  private transmissions = { sent: new Tally(), passed: 0 };

  /** `blocks` is asked for only once the log exists, which it needs. */
  constructor(
    private readonly job: Sender,
    private readonly blocks: () => Blocks | undefined,
    handOver?: (batch: RowBatch) => void,
  ) {
    const notes = {
      claims: new RowNotes<NotedClaim>('claims', handOver),
      sets: new RowNotes<NotedSet>('sets', handOver),
      errors: new RowNotes<NotedError>('error_records', handOver),
    };
    this.notes = notes;
    this.admission = job.partner && new Admission(job.partner, job.needsRoute ? job.routes : undefined);
    this.envelopes = new EnvelopeNotes(notes.sets);
    // CR 7289 is about what partners send.
    this.errors = new ErrorTally((record) => job.partner && notes.errors.add(record));
    this.log = new PlacedLog(this.errors, () => this.envelopes.set.ordinal);
    this.rows = new UnitRows(job.repeats, this.envelopes, () => this.lastNumber);
  }

  finish(): Omit<Contents, 'report'> {
    const { interchanges, kinds, fallenSets, rejectsSets } = this.envelopes;
    const { claims, sets, errors } = this.notes;
    const rows = { claims: claims.finish(), sets: sets.finish(), errors: errors.finish() };
    return { interchanges, kinds: [...kinds], fallenSets, rejectsSets, ...rows };
  }

  delimitersFor(party: string, usual: Delimiters): Delimiters {
    const own = this.job.partner ? this.job.partner.delimiters : this.job.delimiters.get(party);
    return own ?? usual;
  }

  nextEnvelope(): number {
    return this.blocks()?.nextEnvelope('x12') ?? 0;
  }

  openInterchange(isa: Segment, report: FaultSink): void {
    const [sender, receiver, control_number, usage] = [6, 8, 13, 15].map((element) => isa.whole(element));
    this.envelopes.openInterchange({ sender, receiver, control_number, usage }, isa.line);
    this.openErrors(`20${isa.whole(9)}`, isa.whole(10), isa.whole(12));
    this.admission?.checkInterchange(isa, this.seenIn(), report);
  }

  ta1(segment: Segment): void {
    this.answers.ta1(segment);
  }

  openGroup(gs: Segment, guide: Guide | undefined, report: FaultSink): void {
    this.envelopes.openGroup(guide?.kind ?? '', gs.whole(6));
    this.answers.openGroup(gs, guide);
    this.admission?.checkGroup(gs, guide, report);
  }

  watch(watch: Watch, report: FaultSink): void {
    this.admission?.watch(watch, report);
    this.received.watch(watch);
    this.rows.watch(watch, report);
    this.answers.watch(watch);
  }

  openSet(st: Segment): void {
    this.beginSet(st.whole(2), st.line);
  }

  unit(unit: Unit): void {
    this.notes.claims.add(this.rows.rowOf(unit));
    this.received.count(this.envelopes.set.kind, unit);
    if (unit.accepted) this.acceptedInSet++;
    else if (unit.edits) this.errors.rejectClaim(unit.edits);
  }

  closeSet(accepted: boolean, received: Tally): void {
    const { kind, number } = this.envelopes.set;
    this.errors.closeSet(kind, number, received, accepted ? this.acceptedInSet : undefined);
    this.envelopes.closeSet(accepted, this.acceptedInSet, this.received.take());
  }

  closeGroup(accepted: boolean): void {
    this.errors.closeGroup(accepted);
    this.envelopes.closeGroup(accepted);
  }

  closeInterchange(accepted: boolean): void {
    this.errors.closeInterchange(accepted);
    this.answers.closeInterchange(this.envelopes.closeInterchange(accepted));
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
    this.admission?.checkBatch(header, this.seenIn());
  }

  checkTransmission(transmission: Transmission, position: number): void {
    this.admission?.checkTransmission(transmission);
    this.rows.checkTransmission(transmission, position);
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
    this.envelopes.closeSet(accepted, this.acceptedInSet, this.received.take());
    this.closeGroup(accepted);
    this.closeInterchange(accepted);
  }

  writingBlock(ordinal: number, offset: number): void {
    this.blocks()?.writing(ordinal, offset, this.envelopes.interchanges.length);
  }

  readRecord(record: Buffer, length: number): void {
    this.digest.add(record, length);
  }

  readBlock(block: Block, verdict: BlockVerdict): void {
    const units = [this.unitsInBlocks + 1, this.notes.claims.count] as const;
    const reading = { verdict, digests: this.digest.take(), units, providers: [...this.rows.providers] };
    this.unitsInBlocks = units[1];
    this.rows.providers.clear();
    this.blocks()?.read(block, reading, this.envelopes.interchanges.length);
  }

  private seenIn(): number | undefined {
    return this.job.duplicates.get(this.envelopes.interchanges.length);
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
}

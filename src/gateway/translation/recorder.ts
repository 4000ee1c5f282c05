import type { Block, BlockVerdict } from '../../balance/block-reader.js';
import { formatCents, Tally } from '../../core/money.js';
import { unpadded } from '../../core/spelling.js';
import { printable } from '../../core/text.js';
import { editOf, isRejection } from '../../ncpdp/problem.js';
import type { NcpdpSegment } from '../../ncpdp/segment.js';
import type { Transmission } from '../../ncpdp/transmission.js';
import { CLAIM } from '../../ncpdp/wire.js';
import type { Observer, Unit } from '../../translate/observer.js';
import type { FaultSink } from '../../x12/fault.js';
import type { Guide } from '../../x12/guide.js';
import type { Delimiters, Segment } from '../../x12/segment.js';
import { ANY_LOOP, type Watch } from '../../x12/watch.js';
import { Admission } from './admission.js';
import type { BlockCutter } from './block-cutter.js';
import type { ClaimNotes, NotedClaim } from './claim-notes.js';
import { ClaimsReceived } from './claims-received.js';
import { Digest } from './digest.js';
import type { ErrorTally } from './error-tally.js';
import { CLAIM_KINDS, type Job, type NotedInterchange, type NotedSet, type PartnerAnswer } from './job.js';

/** An id from a file, fit for any database. */
const plain = (text: string): string =>
  /^[ -~]{0,80}$/.test(text) ? text : printable(text.slice(0, 80)).replace(/[^ -~]/g, '?');

/** Follows a translation for the gateway: applies its edits, and notes what the ledger has to record. */
export class Recorder implements Observer {
  readonly interchanges: NotedInterchange[] = [];
  readonly sets: NotedSet[] = [];
  answers: PartnerAnswer[] = [];
  private readonly admission: Admission | undefined;
  private readonly digest = new Digest();
  private readonly received = new ClaimsReceived();
  private group = { kind: '', number: '', firstSet: 0 };
  private acceptedInSet = 0;
  /** CR 7289 counts a batch's transmissions, and not its claims. */
  private transmissions = { sent: new Tally(), passed: 0 };
  private readonly setsWithClaims = new Set<NotedSet>();
  /** What a payment, status or inquiry says of the claim that it is about. */
  private about: { amount?: string; paid?: string; controlNumber?: string } = {};

  constructor(
    private readonly job: Job,
    private readonly claims: ClaimNotes,
    private readonly blocks: BlockCutter,
    private readonly errors: ErrorTally,
  ) {
    this.admission = job.partner && new Admission(job.partner);
  }

  delimitersFor(party: string, usual: Delimiters): Delimiters {
    const own = this.job.partner ? this.job.partner.delimiters : this.job.delimiters.get(party);
    return own ?? usual;
  }

  nextEnvelope(): number {
    return this.blocks.nextEnvelope('x12');
  }

  openInterchange(isa: Segment, report: FaultSink): void {
    const seenIn = this.noteInterchange(isa.whole(6), isa.whole(8), isa.whole(13), isa.whole(15), isa.line);
    this.openErrors(`20${isa.whole(9)}`, isa.whole(10), isa.whole(12));
    this.admission?.checkInterchange(isa, seenIn, report);
  }

  ta1(segment: Segment): void {
    this.answers.push({
      interchange: this.interchanges.length,
      kind: 'TA1',
      number: segment.number(1),
      code: plain(segment.text(4)),
    });
  }

  openGroup(gs: Segment, guide: Guide | undefined, report: FaultSink): void {
    this.group = { kind: guide?.kind ?? '', number: gs.whole(6), firstSet: this.sets.length };
    // An insurer answers its crossovers with one.
    if (guide?.kind === '277CA' && this.job.partner?.insurers.length) return;
    this.admission?.checkGroup(gs, guide, report);
  }

  watch(watch: Watch, report: FaultSink): void {
    this.admission?.watch(watch, () => this.job.duplicates.sets.get(this.sets.length), report);
    this.received.watch(watch);
    watch.segment('2100', 'CLP', (clp) => {
      this.about = {
        amount: formatCents(clp.countCents(3)),
        paid: formatCents(clp.countCents(4)),
        controlNumber: clp.text(7),
      };
    });
    if (watch.guide.unit?.segment === 'TRN') watch.segment(ANY_LOOP, 'REF', (ref) => this.noteControlNumber(ref), '1K');
    watch.segment('', 'AK1', (ak1) => {
      this.answers.push({ interchange: this.interchanges.length, kind: '999', number: ak1.number(2), code: '' });
    });
    watch.segment('', 'AK9', (ak9) => {
      const answer = this.answers.at(-1);
      if (answer?.code === '') answer.code = plain(ak9.text(1));
    });
  }

  openSet(st: Segment): void {
    this.noteSet(st.whole(2), st.line);
  }

  segment(segment: Segment): void {
    if (this.admission) this.digest.addSegment(segment);
  }

  unit({ id, cents, line, position, accepted, provider, controlNumber, edits }: Unit): void {
    const { amount = formatCents(cents), paid = null, controlNumber: referred } = this.about;
    const number = (accepted && controlNumber) || (referred && plain(referred)) || null;
    const claim: NotedClaim = [
      this.sets.length,
      this.group.kind,
      plain(id),
      number,
      provider ? plain(provider) : null,
      amount,
      paid,
      Number(accepted),
      line,
      position,
    ];
    this.claims.add(claim);
    this.received.count(this.group.kind, { position, cents, accepted });
    if (accepted) this.acceptedInSet++;
    else if (edits) this.errors.rejectClaim(edits);
    this.about = {};
  }

  closeSet(accepted: boolean, received: Tally): void {
    const { kind, control_number } = this.sets[this.sets.length - 1];
    this.errors.closeSet(kind, control_number, received, accepted ? this.acceptedInSet : undefined);
    this.settleSet(accepted);
  }

  private settleSet(accepted: boolean): void {
    const set = this.sets[this.sets.length - 1];
    const digest = this.admission && this.digest.take();
    set.accepted = Number(accepted);
    set.bill_types = this.received.take();
    if (this.acceptedInSet === 0) return;
    this.setsWithClaims.add(set);
    // Only claims are paid, so only they can be doubled. An inquiry may be asked twice.
    if (this.admission && CLAIM_KINDS.includes(set.kind))
      set.fingerprint = `set ${this.interchanges.at(-1)?.usage} ${digest}`;
  }

  closeGroup(accepted: boolean): void {
    this.errors.closeGroup(accepted);
    if (!accepted) for (const set of this.sets.slice(this.group.firstSet)) set.accepted = 0;
  }

  closeInterchange(accepted: boolean): void {
    this.errors.closeInterchange(accepted);
    const interchange = this.interchanges[this.interchanges.length - 1];
    const { ordinal, usage, sender, control_number } = interchange;
    interchange.accepted = Number(accepted);
    let passesSomething = false;
    let isSound = accepted;
    for (let at = this.sets.length - 1; at >= 0 && this.sets[at].interchange === ordinal; at--) {
      const set = this.sets[at];
      set.accepted &= interchange.accepted;
      isSound &&= set.accepted === 1;
      if (set.accepted && this.setsWithClaims.has(set)) passesSomething = true;
      else set.fingerprint = undefined;
    }
    this.setsWithClaims.clear();
    if (passesSomething && this.admission) interchange.fingerprint = `envelope ${usage} ${sender} ${control_number}`;
    if (!isSound) this.answers = this.answers.filter((answer) => answer.interchange !== ordinal);
  }

  openBatch(header: NcpdpSegment, line: number): void {
    const [sender, receiver, number, usage] = ['880-K1', '880-K7', '806-5C', '702'].map((id) => header.text(id));
    const seenIn = this.noteInterchange(sender, receiver, number, usage, line);
    this.group = { kind: 'NCPDP', number: '', firstSet: this.sets.length };
    this.openErrors(header.text('880-K2'), header.text('880-K3'), 'D.0');
    this.transmissions = { sent: new Tally(), passed: 0 };
    this.noteSet(number, line);
    this.admission?.checkBatch(header, seenIn ?? this.job.duplicates.sets.get(this.sets.length));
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
    this.settleSet(accepted);
    this.closeInterchange(accepted);
  }

  writingBlock(ordinal: number, offset: number): void {
    this.blocks.writing(ordinal, offset, this.interchanges.length);
  }

  readRecord(record: Buffer, length: number): void {
    this.digest.addRecord(record, length);
  }

  readBlock(block: Block, verdict: BlockVerdict): void {
    this.blocks.read(block, verdict, this.digest.take(), this.interchanges.length);
  }

  private openErrors(date: string, time: string, version: string): void {
    const interchange = this.interchanges.length;
    this.errors.openInterchange({ interchange, date: plain(date), time: plain(time), version: plain(version) });
  }

  private noteControlNumber(ref: Segment): void {
    this.about = { controlNumber: ref.text(2) };
  }

  private noteInterchange(
    sender: string,
    receiver: string,
    number: string,
    usage: string,
    line: number,
  ): number | undefined {
    const ordinal = this.interchanges.length + 1;
    const ids = {
      sender: plain(sender),
      receiver: plain(receiver),
      control_number: plain(number),
      usage: plain(usage),
    };
    this.interchanges.push({ ordinal, ...ids, line, accepted: 0 });
    return this.job.duplicates.interchanges.get(ordinal);
  }

  private noteSet(number: string, line: number): void {
    const { kind, number: groupNumber } = this.group;
    const place = { ordinal: this.sets.length + 1, interchange: this.interchanges.length, line };
    this.sets.push({ ...place, kind, group_number: plain(groupNumber), control_number: plain(number), accepted: 0 });
    this.errors.openSet();
    this.acceptedInSet = 0;
    this.about = {};
  }
}

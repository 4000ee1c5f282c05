import { spellCents } from '../../core/money.js';
import type { Claim } from '../caseload.js';
import * as fault from '../faults.js';
import { payerControlNumber } from '../identifiers.js';
import type { BillingProvider } from '../providers.js';
import { beneficiaryName, organizationName, providerName, type Segment, serviceDate } from '../segments.js';
import type { SetContext, Transaction, TransactionSet } from './transaction.js';

/** The 277CA. */
export const claimAcknowledgment: Transaction = {
  functionalId: 'HN',
  setId: '277',
  version: '005010X214',
  part: 'B',
  sentBy: 'payer',
  totalsFirst: true,
  faults: [
    fault.impossibleDate('DTP*472', 3),
    fault.invalidCode('STC', 3),
    fault.missingElement('STC', 2),
    fault.missingSegment('DTP*472'),
    fault.tooLongReferenceBefore('DTP*472'),
    fault.unknownSegmentAfter('TRN'),
    fault.threeDecimals('STC', 4),
    fault.notANumber('STC', 4),
  ],
  open: (context) => new Acknowledgment(context),
};

/** STC01: a category, a status code and an entity. */
const RECEIVED = 'A1:19:PR';
const ACCEPTED = 'A2:20:PR';
const REJECTIONS = ['A7:164:IL', 'A7:562:82', 'A7:500:IL', 'A7:254', 'A7:507', 'A7:187', 'A3:78'];
const REJECTED_SHARE = 0.1;

/** QTY02 is S9(7)V999. */
const MOST_CLAIMS = 9_999_999;

class Tally {
  private readonly accepted = { claims: 0, cents: 0n };
  private readonly rejected = { claims: 0, cents: 0n };

  get claims(): number {
    return this.accepted.claims + this.rejected.claims;
  }

  add(claim: Claim, accepted: boolean): void {
    const side = accepted ? this.accepted : this.rejected;
    side.claims++;
    side.cents += claim.charge;
  }

  /** The guide leaves out the quantity and the amount of a side that has no claims. */
  segments(date: string, acceptedQualifier: string, rejectedQualifier: string): Segment[] {
    const { accepted, rejected } = this;
    const sides = [
      { quantity: acceptedQualifier, money: 'YU', ...accepted },
      { quantity: rejectedQualifier, money: 'YY', ...rejected },
    ].filter(({ claims }) => claims > 0);
    return [
      `STC*${RECEIVED}*${date}*WQ*${spellCents(accepted.cents + rejected.cents)}`,
      ...sides.map(({ quantity, claims }) => `QTY*${quantity}*${claims}`),
      ...sides.map(({ money, cents }) => `AMT*${money}*${spellCents(cents)}`),
    ];
  }
}

/** A provider's totals come before its patients, so these are held back. A run has at most 80 claims. */
interface ProviderLevel {
  readonly id: number;
  readonly provider: BillingProvider;
  readonly tally: Tally;
  readonly patients: Segment[];
}

class Acknowledgment implements TransactionSet {
  private readonly context: SetContext;
  private readonly tally = new Tally();
  private level: ProviderLevel | undefined;
  private lastId = 2;

  constructor(context: SetContext) {
    this.context = context;
  }

  header(): Segment[] {
    const { calendar, payer, submitter, reference } = this.context;
    const { today, time } = calendar;
    return [
      `BHT*0085*08*${reference}*${today}*${time}*TH`,
      'HL*1**20*1',
      organizationName('PR', payer.name, 'PI', payer.id),
      `TRN*1*${reference}`,
      `DTP*050*D8*${today}`,
      `DTP*009*D8*${today}`,
      'HL*2*1*21*1',
      organizationName('41', submitter.name, '46', submitter.id),
      `TRN*2*${reference}`,
      ...this.tally.segments(today, '90', 'AA'),
    ];
  }

  add(claim: Claim, spoil: (loop: Segment[]) => Segment[]): Segment[] {
    let finished: Segment[] = [];
    if (this.level?.provider !== claim.provider) {
      finished = this.trailer();
      this.level = { id: ++this.lastId, provider: claim.provider, tally: new Tally(), patients: [] };
    }
    const accepted = !this.context.random.chance(REJECTED_SHARE);
    this.tally.add(claim, accepted);
    this.level.tally.add(claim, accepted);
    this.level.patients.push(
      `HL*${++this.lastId}*${this.level.id}*PT`,
      beneficiaryName('QC', claim.patient),
      ...spoil(this.claimLoop(claim, accepted)),
    );
    return finished;
  }

  trailer(): Segment[] {
    if (!this.level) return [];
    const { id, provider, tally, patients } = this.level;
    return [
      `HL*${id}*2*19*1`,
      providerName('85', provider),
      `TRN*1*${this.context.reference}-${id}`,
      ...tally.segments('', 'QA', 'QC'),
      ...patients,
    ];
  }

  isFull(): boolean {
    return this.tally.claims >= MOST_CLAIMS;
  }

  private claimLoop(claim: Claim, accepted: boolean): Segment[] {
    const { calendar, random } = this.context;
    const [status, action] = accepted ? [ACCEPTED, 'WQ'] : [random.pick(REJECTIONS), 'U'];
    const loop = [`TRN*2*${claim.id}`, `STC*${status}*${calendar.today}*${action}*${spellCents(claim.charge)}`];
    if (accepted) loop.push(`REF*1K*${payerControlNumber(calendar.julian(0), claim.serial)}`);
    loop.push(serviceDate(claim, calendar));
    return loop;
  }
}

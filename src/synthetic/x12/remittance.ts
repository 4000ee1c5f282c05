import { spellCents } from '../../core/money.js';
import { type LinePayment, payAsMedicare } from '../adjudication.js';
import type { Claim } from '../caseload.js';
import { total } from '../cents.js';
import * as fault from '../faults.js';
import { payerControlNumber } from '../identifiers.js';
import type { BillingProvider } from '../providers.js';
import {
  address,
  adjustmentSegments,
  beneficiaryName,
  organizationName,
  physicianName,
  type Segment,
} from '../segments.js';
import { placeOfService } from './professional-claim.js';
import type { SetContext, Transaction, TransactionSet } from './transaction.js';

/** The 835. No fault touches CLP04, so the payment as a whole always balances. */
export const remittance: Transaction = {
  functionalId: 'HP',
  setId: '835',
  version: '005010X221A1',
  omitsSt03: true,
  part: 'B',
  sentBy: 'payer',
  totalsFirst: true,
  faults: [
    fault.outOfBalance('CLP', 3),
    fault.outOfBalance('SVC', 3),
    fault.impossibleDate('DTM*472', 2),
    fault.invalidCode('CLP', 6),
    fault.missingElement('CLP', 7),
    fault.missingSegment('NM1*QC'),
    fault.tooLong('CLP', 7),
    fault.unknownSegmentAfter('CLP'),
    fault.threeDecimals('SVC', 2),
    fault.notANumber('SVC', 2),
  ],
  open: (context) => new Remittance(context),
};

/** BPR02 is S9(8)V99. The margin is room for the largest professional claim and for interest. */
const LARGEST_PAYMENT = 9_999_999_999n;
const MARGIN = 10_000_000n;

const PAYER_TAX_ID = '1529999999';
const PAYER_ACCOUNT = '01*999999992*DA*1000001';
const PAYEE_ACCOUNT = '01*999988880*DA*2000002';
const PAYER_ADDRESS = { street: '1 EXAMPLE PLAZA', city: 'ASHMERE', state: 'MD', zip: '212011001' };

/** CLP02 */
const PRIMARY = '1';
const SECONDARY = '2';
const PRIMARY_AND_FORWARDED = '19';
const REVERSAL = '22';

/** A PLB amount is taken off the payment, so a negative one adds to it. */
interface ProviderAdjustment {
  readonly reason: string;
  readonly cents: bigint;
}

/** One payment. Its payee is the provider of its first claim. */
class Remittance implements TransactionSet {
  private readonly context: SetContext;
  private readonly adjustments: ProviderAdjustment[] = [];
  private payee: BillingProvider | undefined;
  private claimsPaid = 0n;

  constructor(context: SetContext) {
    const { random, number } = context;
    this.context = context;
    // Every other payment has interest added and an earlier overpayment taken back.
    if (number % 2 === 1) {
      this.adjustments.push(
        { reason: 'L6', cents: -BigInt(random.between(5, 900)) },
        { reason: `WO:${random.digits(13)}`, cents: BigInt(random.between(1000, 6000)) },
      );
    }
  }

  header(): Segment[] {
    const { calendar, payer, reference } = this.context;
    const { payee } = this;
    if (!payee) throw new Error('a payment needs a claim');
    const due = this.due();
    return [
      due > 0n
        ? `BPR*I*${spellCents(due)}*C*ACH*CCP*${PAYER_ACCOUNT}*${PAYER_TAX_ID}**${PAYEE_ACCOUNT}*${calendar.today}`
        : `BPR*H*0*C*NON************${calendar.today}`,
      `TRN*1*${reference}*${PAYER_TAX_ID}`,
      `REF*EV*${this.context.submitter.id}`,
      `DTM*405*${calendar.date(1)}`,
      `N1*PR*${payer.name}`,
      ...address(PAYER_ADDRESS),
      `REF*2U*${payer.id}`,
      'PER*BL*EDI HELP DESK*TE*4105550101',
      `N1*PE*${payee.name}*XX*${payee.npi}`,
      ...address(payee.address),
      `REF*TJ*${payee.taxId}`,
      'LX*1',
    ];
  }

  add(claim: Claim, spoil: (loop: Segment[]) => Segment[]): Segment[] {
    const { calendar, random } = this.context;
    this.payee ??= claim.provider;
    const payments = payAsMedicare(claim, random);
    const adjustments = payments.flatMap((payment) => payment.adjustments);
    const owed = total(adjustments, ({ group, cents }) => (group === 'PR' ? cents : 0n));
    const status = this.claimStatus(claim, owed);
    const sign = status === REVERSAL ? -1n : 1n;
    const paid = sign * total(payments, (payment) => payment.paid);
    this.claimsPaid += paid;

    const received = random.between(15, 28);
    const controlNumber = payerControlNumber(calendar.julian(received), claim.serial);
    const amounts = `${spellCents(sign * claim.charge)}*${spellCents(paid)}*${sign * owed > 0n ? spellCents(owed) : ''}`;
    const loop = [
      `CLP*${claim.id}*${status}*${amounts}*MB*${controlNumber}*${placeOfService(claim)}*1`,
      beneficiaryName('QC', claim.patient),
    ];
    if (claim.physician.npi !== this.payee.npi) loop.push(physicianName('82', claim.physician));
    const forwarded = status === PRIMARY_AND_FORWARDED;
    if (forwarded) loop.push(organizationName('TT', 'EXAMPLE MEDIGAP', 'PI', '55001'));
    // MA01 gives the right to appeal, and MA18 says that the claim was forwarded.
    loop.push(forwarded ? 'MOA***MA01*MA18' : 'MOA***MA01', `DTM*050*${calendar.date(received)}`);
    for (const payment of payments) loop.push(...serviceLoop(payment, sign, calendar.date(claim.from)));
    return spoil(loop);
  }

  trailer(): Segment[] {
    const { calendar, reference } = this.context;
    const due = this.due();
    // A payment is never negative: what the payee owes is carried forward.
    const adjustments = due < 0n ? [...this.adjustments, { reason: `FB:${reference}`, cents: due }] : this.adjustments;
    if (adjustments.length === 0) return [];
    const pairs = adjustments.map(({ reason, cents }) => `${reason}*${spellCents(cents)}`);
    return [`PLB*${this.payee?.npi}*${calendar.endOfLastYear()}*${pairs.join('*')}`];
  }

  isFull(): boolean {
    return this.claimsPaid > LARGEST_PAYMENT - MARGIN;
  }

  private due(): bigint {
    return this.claimsPaid - total(this.adjustments, ({ cents }) => cents);
  }

  private claimStatus(claim: Claim, owed: bigint): string {
    const { random } = this.context;
    if (random.chance(0.04)) return REVERSAL;
    if (claim.patient.primaryPlan) return SECONDARY;
    return owed > 0n && random.chance(0.3) ? PRIMARY_AND_FORWARDED : PRIMARY;
  }
}

function serviceLoop({ line, allowed, paid, adjustments, denied }: LinePayment, sign: bigint, date: string): Segment[] {
  const billed = sign * BigInt(line.units);
  // SVC05 is the units paid, and SVC07 the units billed where they differ.
  const units = denied ? `0**${billed}` : billed;
  return [
    `SVC*HC:${line.service.procedure}*${spellCents(sign * line.charge)}*${spellCents(sign * paid)}**${units}`,
    `DTM*472*${date}`,
    ...adjustmentSegments(adjustments, sign),
    // N115 blames a local coverage determination.
    denied ? 'LQ*HE*N115' : `AMT*B6*${spellCents(sign * allowed)}`,
  ];
}

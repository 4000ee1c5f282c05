import { spellCents } from '../../core/money.js';
import { payAsMedicare } from '../adjudication.js';
import type { Claim } from '../caseload.js';
import { total } from '../cents.js';
import * as fault from '../faults.js';
import { payerControlNumber } from '../identifiers.js';
import { beneficiaryName, period, providerName, type Segment, serviceDate } from '../segments.js';
import { hierarchicalSet, statusLevels } from './hierarchy.js';
import type { SetContext, Transaction } from './transaction.js';

/** The 277 that answers a 276. */
export const statusResponse: Transaction = {
  functionalId: 'HN',
  setId: '277',
  version: '005010X212',
  part: 'B',
  sentBy: 'payer',
  faults: [
    fault.impossibleDate('STC', 2),
    fault.invalidCode('DTP*472', 2),
    fault.missingElement('STC', 2),
    fault.missingSegment('STC'),
    fault.tooLong('REF*EJ', 2),
    fault.unknownSegmentAfter('TRN'),
    fault.threeDecimals('SVC', 2),
    fault.notANumber('SVC', 2),
  ],
  open(context) {
    const { calendar, reference } = context;
    return hierarchicalSet({
      header: [`BHT*0010*08*${reference}*${calendar.today}*${calendar.time}*DG`, ...statusLevels(context)],
      parent: 2,
      providerCode: '19',
      provider: (provider) => [providerName('1P', provider)],
      subscriber: (patient) => [beneficiaryName('IL', patient)],
      claim: (claim) => claimLoop(claim, context),
    });
  },
};

/** STC01: a category and a status code. */
const NOT_FOUND = 'A4:35';
const IN_PROCESS = 'P1:20';
const PAID = 'F1:65';
const APPLIED_TO_DEDUCTIBLE = 'F0:98';
const NOT_NECESSARY = 'F2:287';

function claimLoop(claim: Claim, { calendar, random }: SetContext): Segment[] {
  const { today } = calendar;
  const trace = `TRN*2*${claim.id}`;
  const submitted = [`REF*EJ*${claim.id}`, period('472', claim, calendar)];
  if (random.chance(0.05)) return [trace, `STC*${NOT_FOUND}*${today}`, ...submitted];

  const charge = spellCents(claim.charge);
  const controlNumber = `REF*1K*${payerControlNumber(calendar.julian(random.between(20, 28)), claim.serial)}`;
  if (random.chance(0.2)) return [trace, `STC*${IN_PROCESS}*${today}**${charge}*0`, controlNumber, ...submitted];

  const payments = payAsMedicare(claim, random);
  const paid = total(payments, (payment) => payment.paid);
  const allDenied = payments.every(({ denied }) => denied);
  const finalized = calendar.date(random.between(2, 6));
  const check = paid > 0n ? `**${calendar.date(1)}*${random.digits(9)}` : '';
  const status = `STC*${finalStatus(paid, allDenied)}*${today}**${charge}*${spellCents(paid)}*${finalized}${check}`;
  const loop = [trace, status, controlNumber, ...submitted];
  if (random.chance(0.5)) {
    for (const { line, paid, denied } of payments) {
      loop.push(
        `SVC*HC:${line.service.procedure}*${spellCents(line.charge)}*${spellCents(paid)}****${line.units}`,
        `STC*${finalStatus(paid, denied)}*${today}`,
        serviceDate(claim, calendar),
      );
    }
  }
  return loop;
}

function finalStatus(paid: bigint, denied: boolean): string {
  if (denied) return NOT_NECESSARY;
  return paid > 0n ? PAID : APPLIED_TO_DEDUCTIBLE;
}

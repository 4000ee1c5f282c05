import { spellCents } from '../../core/money.js';
import { payAsGroupPlan } from '../adjudication.js';
import type { Claim } from '../caseload.js';
import { total } from '../cents.js';
import { ROOM_AND_BOARD, type Stay } from '../encounters.js';
import * as fault from '../faults.js';
import { adjustmentSegments, period, physicianName, type Segment, serviceDate } from '../segments.js';
import { claimSet, drugLoop, otherPayerLoops, remittanceDate } from './claim-loops.js';
import type { SetContext, Transaction } from './transaction.js';

/** The 837I. */
export const institutionalClaim: Transaction = {
  functionalId: 'HC',
  setId: '837',
  version: '005010X223A2',
  part: 'A',
  sentBy: 'submitter',
  faults: [
    fault.outOfBalance('SV2', 3),
    fault.impossibleDate('DTP*434', 3),
    fault.invalidCode('CLM', 7),
    fault.invalidCode('SV2', 4),
    fault.missingElement('CLM', 8),
    fault.missingElement('SV2', 5),
    fault.missingSegment('DTP*434'),
    fault.missingSegment('CL1'),
    fault.tooLong('REF*EA', 2),
    fault.unknownSegmentAfter('CLM'),
    fault.threeDecimals('SV2', 3),
    fault.notANumber('SV2', 3),
    fault.lineOutOfOrder,
    fault.wrongCheckDigit('71'),
    fault.noUnits('SV2', 5),
  ],
  open: (context) => claimSet(context, 'A', (claim) => claimLoop(claim, context)),
};

/** The ninth component of an inpatient's diagnosis. */
const PRESENT_ON_ADMISSION = ':::::::Y';
/** Value codes. */
const COVERED_DAYS = '80';
const PAID_BY_WORKING_AGED_PLAN = '12';

function claimLoop(claim: Claim, context: SetContext): Segment[] {
  const { calendar, random } = context;
  const { stay, lines } = claim;
  const plan = claim.patient.primaryPlan;
  // A plan pays for a stay as a whole, and for outpatient care by the line.
  const payments = plan ? (stay ? [claim] : lines).map(({ charge }) => payAsGroupPlan(charge, random)) : [];
  const paid = total(payments, (payment) => payment.paid);

  const loop = stay ? inpatientSegments(claim, stay, context) : outpatientSegments(claim, context);
  const values: string[] = [];
  if (plan) values.push(`BE:${PAID_BY_WORKING_AGED_PLAN}:::${spellCents(paid)}`);
  if (stay) values.push(`BE:${COVERED_DAYS}:::${claim.from - claim.to}`);
  if (values.length > 0) loop.push(`HI*${values.join('*')}`);

  loop.push(physicianName('71', claim.physician));
  if (lines.some(({ service }) => service.type === 'surgery')) {
    loop.push(physicianName('72', random.pick(claim.provider.physicians)));
  }
  if (claim.referrer && !stay && !claim.emergency) loop.push(physicianName('DN', claim.referrer));
  if (plan) loop.push(...otherPayerLoops(claim, plan, paid, stay ? payments[0].adjustments : []));
  if (plan && stay) loop.push(remittanceDate(claim, calendar));

  for (const [at, line] of lines.entries()) {
    const { service, units } = line;
    const procedure = service.procedure ? `HC:${service.procedure}` : '';
    const measure = service === ROOM_AND_BOARD ? 'DA' : 'UN';
    loop.push(`LX*${at + 1}`, `SV2*${service.revenueCode}*${procedure}*${spellCents(line.charge)}*${measure}*${units}`);
    if (stay) continue;
    loop.push(serviceDate(claim, calendar), ...drugLoop(line));
    if (plan) {
      loop.push(
        `SVD*${plan.payerId}*${spellCents(payments[at].paid)}*${procedure}*${service.revenueCode}*${units}`,
        ...adjustmentSegments(payments[at].adjustments),
        remittanceDate(claim, calendar),
      );
    }
  }
  return loop;
}

function inpatientSegments(claim: Claim, stay: Stay, { calendar, random }: SetContext): Segment[] {
  const [principal, ...others] = claim.diagnoses;
  const admitted = calendar.date(claim.from);
  const segments = [
    claimInformation(claim, '11'),
    `DTP*096*TM*${random.between(10, 17)}00`,
    period('434', claim, calendar),
    `DTP*435*DT*${admitted}${random.between(10, 22)}30`,
    // Discharged to home, a nursing facility or home health care.
    institutionalCodes(claim, random.pick(['01', '01', '03', '06'])),
    `REF*EA*${claim.patient.recordNumber}`,
    `HI*ABK:${principal}${PRESENT_ON_ADMISSION}`,
    `HI*ABJ:${stay.admittingDiagnosis}`,
  ];
  if (stay.externalCause) segments.push(`HI*ABN:${stay.externalCause}${PRESENT_ON_ADMISSION}`);
  segments.push(`HI*${others.map((code) => `ABF:${code}${PRESENT_ON_ADMISSION}`).join('*')}`);
  if (stay.operation) segments.push(`HI*BBR:${stay.operation}:D8:${admitted}`);
  // Occurrence code 05 dates an accident for which nobody is liable.
  if (stay.externalCause) segments.push(`HI*BH:05:D8:${admitted}`);
  return segments;
}

function outpatientSegments(claim: Claim, { calendar }: SetContext): Segment[] {
  const [principal, ...others] = claim.diagnoses;
  const segments = [
    claimInformation(claim, '13'),
    period('434', claim, calendar),
    institutionalCodes(claim, '01'),
    `REF*EA*${claim.patient.recordNumber}`,
    `HI*ABK:${principal}`,
    `HI*APR:${principal}`,
  ];
  if (others.length > 0) segments.push(`HI*ABF:${others.join('*ABF:')}`);
  return segments;
}

function claimInformation(claim: Claim, billType: string): Segment {
  return `CLM*${claim.id}*${spellCents(claim.charge)}***${billType}:A:1**A*Y*Y`;
}

/** An emergency comes from home; elective care comes from a physician's office. */
function institutionalCodes(claim: Claim, patientStatus: string): Segment {
  return `CL1*${claim.emergency ? '1*1' : '3*2'}*${patientStatus}`;
}

import { spellCents } from '../../core/money.js';
import type { Claim } from '../caseload.js';
import * as fault from '../faults.js';
import { beneficiaryName, demographics, period, providerName, type Segment, serviceDate } from '../segments.js';
import { hierarchicalSet, statusLevels } from './hierarchy.js';
import type { SetContext, Transaction } from './transaction.js';

/** The 276. */
export const statusRequest: Transaction = {
  functionalId: 'HR',
  setId: '276',
  version: '005010X212',
  part: 'B',
  sentBy: 'submitter',
  faults: [
    fault.impossibleDate('DTP*472', 3),
    fault.invalidCode('DTP*472', 2),
    fault.missingElement('AMT', 2),
    fault.missingElement('SVC', 7),
    // Only a line's date is required, and only a line's is a single day.
    fault.missingSegment('DTP*472*D8'),
    fault.tooLong('REF*EJ', 2),
    fault.unknownSegmentAfter('TRN'),
    fault.threeDecimals('AMT', 2),
    fault.notANumber('AMT', 2),
  ],
  open(context) {
    const { calendar, reference } = context;
    return hierarchicalSet({
      header: [`BHT*0010*13*${reference}*${calendar.today}*${calendar.time}`, ...statusLevels(context)],
      parent: 2,
      providerCode: '19',
      provider: (provider) => [providerName('1P', provider)],
      subscriber: (patient) => [demographics(patient), beneficiaryName('IL', patient)],
      claim: (claim) => claimLoop(claim, context),
    });
  },
};

function claimLoop(claim: Claim, { calendar, random }: SetContext): Segment[] {
  const loop = [
    `TRN*1*${claim.id}`,
    `REF*EJ*${claim.id}`,
    `AMT*T3*${spellCents(claim.charge)}`,
    period('472', claim, calendar),
  ];
  if (random.chance(0.4)) {
    for (const { service, charge, units } of claim.lines) {
      loop.push(`SVC*HC:${service.procedure}*${spellCents(charge)}*****${units}`, serviceDate(claim, calendar));
    }
  }
  return loop;
}

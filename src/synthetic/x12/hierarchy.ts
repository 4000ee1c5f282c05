import type { Claim } from '../caseload.js';
import type { Beneficiary } from '../people.js';
import type { BillingProvider } from '../providers.js';
import { organizationName, type Segment } from '../segments.js';
import type { SetContext, TransactionSet } from './transaction.js';

/** The parts of a set whose claims stand under provider and subscriber levels. The last two HLs are supplied. */
export interface Levels {
  readonly header: Segment[];
  /** The last HL of the header, which is the parent of the providers. */
  readonly parent?: number;
  /** HL03 */
  readonly providerCode: string;
  provider(provider: BillingProvider): Segment[];
  subscriber(patient: Beneficiary): Segment[];
  claim(claim: Claim): Segment[];
}

/** Opens and numbers a level whenever the provider or the patient changes. */
export function hierarchicalSet(levels: Levels): TransactionSet {
  let lastId = levels.parent ?? 0;
  let providerId = 0;
  let previous: Claim | undefined;
  return {
    header: () => levels.header,
    add(claim, spoil) {
      const segments: Segment[] = [];
      if (claim.provider !== previous?.provider) {
        providerId = ++lastId;
        segments.push(`HL*${providerId}*${levels.parent ?? ''}*${levels.providerCode}*1`);
        segments.push(...levels.provider(claim.provider));
      }
      if (claim.patient !== previous?.patient) {
        segments.push(`HL*${++lastId}*${providerId}*22*0`, ...levels.subscriber(claim.patient));
      }
      previous = claim;
      segments.push(...spoil(levels.claim(claim)));
      return segments;
    },
  };
}

/** HL 1 and 2 of a 276 or 277: the information source and its receiver. */
export function statusLevels({ payer, submitter }: SetContext): Segment[] {
  return [
    'HL*1**20*1',
    organizationName('PR', payer.name, 'PI', payer.id),
    'HL*2*1*21*1',
    organizationName('41', submitter.name, '46', submitter.id),
  ];
}

// Medicare as the secondary payer.
import { codeOf, Segment } from '../../x12/segment.js';
import type { Watch } from '../../x12/watch.js';
import { CLAIMS, PROFESSIONAL } from '../edit.js';
import type { MedicareEdit } from './checks.js';

const PRIMARY = codeOf('P');
const SECONDARY = codeOf('S');

/** The packed SBR01 of Medicare, and of the other payer in hand. */
function payerOrder(watch: Watch): Readonly<{ medicare: number; other: number }> {
  const order = { medicare: 0, other: 0 };
  watch.open('2000B', () => {
    order.medicare = 0;
  });
  watch.segment('2000B', 'SBR', (segment) => {
    order.medicare = segment.packed(1);
  });
  watch.segment('2320', 'SBR', (segment) => {
    order.other = segment.packed(1);
  });
  return order;
}

export const SECONDARY_PAYER_EDITS: readonly MedicareEdit[] = [
  {
    key: '2000B.SBR05.reason',
    kinds: PROFESSIONAL,
    statuses: ['A6:578'],
    description: 'When Medicare is secondary, SBR05 says why.',
    electronicOnly: true,
    check(watch, fail) {
      watch.segment('2000B', 'SBR', (segment) => {
        if (segment.packed(1) === SECONDARY && !segment.has(5))
          fail(segment, 5, 'SBR05 is missing; it must say why Medicare is the secondary payer.');
      });
    },
  },
  {
    key: '2320.AMT.primary-paid',
    kinds: CLAIMS,
    statuses: ['A6:286'],
    description: 'When Medicare is secondary, the claim says what the primary payer paid (AMT D in loop 2320).',
    electronicOnly: true,
    check(watch, fail, context) {
      const order = context.share(payerOrder);
      const claim = new Segment();
      let isOwed = false;
      const paid = (): void => {
        if (order.other === PRIMARY) isOwed = false;
      };
      watch.segment('2300', 'CLM', (segment) => {
        isOwed = order.medicare === SECONDARY;
        if (isOwed) claim.copyFrom(segment);
      });
      watch.segment('2320', 'AMT', paid, 'D');
      watch.close('2300', () => {
        if (isOwed)
          fail(claim, 0, 'Medicare is secondary, so the claim needs a loop 2320 for the primary payer, with AMT D.');
        isOwed = false;
      });
    },
  },
  {
    key: '2320.CAS.medicare-first',
    kinds: CLAIMS,
    statuses: ['A7:732', 'A7:519'],
    description: "When Medicare is primary, the claim has no other payer's adjustments (CAS in loop 2320).",
    check(watch, fail, context) {
      const order = context.share(payerOrder);
      watch.segment('2320', 'CAS', (segment) => {
        if (order.medicare === PRIMARY)
          fail(segment, 0, 'Medicare is primary, so no other payer can have adjusted this claim yet.');
      });
    },
  },
];

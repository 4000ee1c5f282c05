// What a payment or a status says became of its claim.
import type { UnitOutcome } from '../../ledger/schema.js';
import type { Segment } from '../../x12/segment.js';
import { ANY_LOOP, type Watch } from '../../x12/watch.js';

const REVERSAL = '22';
const DENIAL = '4';
/** The deductible, coinsurance and copayment. A claim that went to these was allowed, although nothing was paid. */
const COST_SHARING = ['1', '2', '3'];
const CAS_REASONS = [2, 5, 8, 11, 14, 17];
/** Finalized as denied; or returned, or rejected for missing or invalid data. */
const REFUSALS = ['F2', 'A3', 'A6', 'A7', 'A8'];
const PAYMENT = 'F1';
const REPLACEMENT_OR_VOID = ['7', '8'];

export const isRefusal = (stc: Segment): boolean => REFUSALS.includes(stc.text(1));

/** Sets `unit.outcome` while a claim, payment or status is read. */
export function watchOutcomes(watch: Watch, unit: { outcome: UnitOutcome | null }): void {
  watch.segment('2300', 'CLM', (clm) => {
    unit.outcome = REPLACEMENT_OR_VOID.includes(clm.text(5, 3)) ? 'amendment' : null;
  });

  let isUnpaid = false;
  watch.segment('2100', 'CLP', (clp) => {
    const status = clp.text(2);
    isUnpaid = status !== REVERSAL && status !== DENIAL && clp.countCents(4) === 0n;
    unit.outcome = status === REVERSAL ? 'reversed' : status === DENIAL || isUnpaid ? 'denied' : 'paid';
  });
  watch.segment(ANY_LOOP, 'CAS', (cas) => {
    if (isUnpaid && cas.text(1) === 'PR' && CAS_REASONS.some((at) => COST_SHARING.includes(cas.text(at))))
      unit.outcome = 'paid';
  });

  for (const loop of ['2200D', '2200E']) {
    watch.open(loop, () => {
      unit.outcome = null;
    });
    watch.segment(loop, 'STC', (stc) => {
      if (stc.text(1) === PAYMENT) unit.outcome = 'paid';
      else if (isRefusal(stc)) unit.outcome ??= 'denied';
    });
  }
}

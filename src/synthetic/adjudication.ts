import type { Claim, ServiceLine } from './caseload.js';
import { percentOf } from './cents.js';
import type { Random } from './random.js';

/** Part of a charge that is not paid: who bears it (contract, patient or other) and the reason code. */
export interface Adjustment {
  readonly group: 'CO' | 'PR' | 'OA';
  readonly reason: string;
  readonly cents: bigint;
}

/** The charge less the adjustments is what was paid. */
export interface Payment {
  readonly allowed: bigint;
  readonly paid: bigint;
  readonly adjustments: readonly Adjustment[];
}

export interface LinePayment extends Payment {
  readonly line: ServiceLine;
  readonly denied: boolean;
}

const OVER_FEE_SCHEDULE = { group: 'CO', reason: '45' } as const;
const NOT_NECESSARY = { group: 'CO', reason: '50' } as const;
const SEQUESTRATION = { group: 'CO', reason: '253' } as const;
const DEDUCTIBLE = { group: 'PR', reason: '1' } as const;
const COINSURANCE = { group: 'PR', reason: '2' } as const;
const PAID_BY_PRIOR_PAYER = { group: 'OA', reason: '23' } as const;

const adjust = ({ group, reason }: Omit<Adjustment, 'cents'>, cents: bigint): Adjustment => ({ group, reason, cents });

function settle(charge: bigint, allowed: bigint, adjustments: readonly Adjustment[]): Payment {
  const paid = adjustments.reduce((left, { cents }) => left - cents, charge);
  return { allowed, paid, adjustments: adjustments.filter(({ cents }) => cents !== 0n) };
}

/** What an employer's plan paid before the claim came to Medicare. */
export function payAsGroupPlan(charge: bigint, random: Random): Payment {
  const allowed = percentOf(charge, random.between(60, 90));
  return settle(charge, allowed, [
    adjust(OVER_FEE_SCHEDULE, charge - allowed),
    adjust(COINSURANCE, percentOf(allowed, 20)),
  ]);
}

export function payAsMedicare(claim: Claim, random: Random): LinePayment[] {
  let deductibleLeft = random.chance(0.12) ? BigInt(random.between(500, 25_000)) : 0n;
  return claim.lines.map((line) => {
    const { charge } = line;
    if (random.chance(0.05)) return { line, denied: true, ...settle(charge, 0n, [adjust(NOT_NECESSARY, charge)]) };
    const allowed = percentOf(charge, random.between(45, 80));
    const adjustments = [adjust(OVER_FEE_SCHEDULE, charge - allowed)];
    if (claim.patient.primaryPlan) {
      adjustments.push(adjust(PAID_BY_PRIOR_PAYER, percentOf(allowed, 80)));
    } else {
      // Laboratory tests cost the patient nothing.
      const shared = line.service.type === 'laboratory' ? 0n : allowed;
      const deductible = deductibleLeft < shared ? deductibleLeft : shared;
      const coinsurance = percentOf(shared - deductible, 20);
      deductibleLeft -= deductible;
      adjustments.push(
        adjust(SEQUESTRATION, percentOf(allowed - deductible - coinsurance, 2)),
        adjust(DEDUCTIBLE, deductible),
        adjust(COINSURANCE, coinsurance),
      );
    }
    return { line, denied: false, ...settle(charge, allowed, adjustments) };
  });
}

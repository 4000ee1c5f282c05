import { formatCents } from '../../core/money.js';
import type { Unit } from '../../translate/observer.js';
import type { Segment } from '../../x12/segment.js';
import { ANY_LOOP, type Watch } from '../../x12/watch.js';
import type { NotedClaim } from './claim-notes.js';
import type { NotedSet } from './job.js';
import { plainId } from './plain-id.js';

/** Makes the ledger's row of each claim, payment, status or inquiry. */
export class UnitRows {
  /** What a payment, status or inquiry says of the claim that it is about. */
  private about: { amount?: string; paid?: string; controlNumber?: string } = {};

  watch(watch: Watch): void {
    watch.segment('2100', 'CLP', (clp) => {
      this.about = {
        amount: formatCents(clp.countCents(3)),
        paid: formatCents(clp.countCents(4)),
        controlNumber: clp.text(7),
      };
    });
    if (watch.guide.unit?.segment !== 'TRN') return;
    const noteControlNumber = (ref: Segment): void => {
      this.about = { controlNumber: ref.text(2) };
    };
    watch.segment(ANY_LOOP, 'REF', noteControlNumber, '1K');
  }

  openSet(): void {
    this.about = {};
  }

  rowOf(
    { ordinal, kind }: NotedSet,
    { id, cents, line, position, accepted, provider, controlNumber }: Unit,
  ): NotedClaim {
    const { amount = formatCents(cents), paid = null, controlNumber: referred } = this.about;
    this.about = {};
    const number = (accepted && controlNumber) || (referred && plainId(referred)) || null;
    const npi = provider ? plainId(provider) : null;
    return [ordinal, kind, plainId(id), number, npi, amount, paid, Number(accepted), line, position];
  }
}

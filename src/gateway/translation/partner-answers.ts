import type { Segment } from '../../x12/segment.js';
import type { Watch } from '../../x12/watch.js';
import type { PartnerAnswer } from './job.js';
import { plainId } from './plain-id.js';

/** Gathers the TA1s and 999s in which a partner answers the gateway's envelopes. */
export class PartnerAnswers {
  all: PartnerAnswer[] = [];

  /** `interchange` gives the ordinal of the one that is open. */
  constructor(private readonly interchange: () => number) {}

  ta1(ta1: Segment): void {
    this.all.push({ interchange: this.interchange(), kind: 'TA1', number: ta1.number(1), code: plainId(ta1.text(4)) });
  }

  watch(watch: Watch): void {
    watch.segment('', 'AK1', (ak1) => {
      this.all.push({ interchange: this.interchange(), kind: '999', number: ak1.number(2), code: '' });
    });
    watch.segment('', 'AK9', (ak9) => {
      const answer = this.all.at(-1);
      if (answer?.code === '') answer.code = plainId(ak9.text(1));
    });
  }

  /** Leaves out those of the open interchange. */
  discard(): void {
    this.all = this.all.filter(({ interchange }) => interchange !== this.interchange());
  }
}

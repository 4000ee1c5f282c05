import type { Guide } from '../../x12/guide.js';
import type { Segment } from '../../x12/segment.js';
import { ANY_LOOP, type Watch } from '../../x12/watch.js';
import type { PartnerAnswer } from './job.js';
import { isRefusal } from './outcomes.js';
import { plainId } from './plain-id.js';

const ACCEPTANCES = ['A', 'E'];
/** GS01 of a 999 or a 997, and of a 277CA. */
const ANSWER_GROUPS = ['FA', 'HN'];

const DUPLICATE_INTERCHANGE = '025';
const LARGEST_NUMBER = 999_999_999;

/** A longer number answers nothing, and may not fit the ledger's column. */
const numberIn = (segment: Segment, element: number): number =>
  segment.number(element) > LARGEST_NUMBER ? -1 : segment.number(element);

export const isAcceptance = (code: string): boolean => ACCEPTANCES.includes(code);

/** Gathers the TA1s, 999s and 277CAs in which a partner answers what it was sent. `JobResult` describes each. */
export class PartnerAnswers {
  readonly sound: PartnerAnswer[] = [];
  readonly flawed: PartnerAnswer[] = [];
  hasUnreadRejection = false;
  rejectsClaims = false;
  private open: PartnerAnswer[] = [];
  /** Of the open interchange. */
  private groups = 0;
  private verdicts = 0;
  private refusals = 0;

  /** `interchange` gives the ordinal of the one that is open. */
  constructor(private readonly interchange: () => number) {}

  ta1(ta1: Segment): void {
    const code = plainId(ta1.text(4));
    const isDuplicate = !isAcceptance(code) && ta1.text(5) === DUPLICATE_INTERCHANGE;
    this.open.push({ interchange: this.interchange(), kind: 'TA1', number: numberIn(ta1, 1), code, isDuplicate });
  }

  openGroup(gs: Segment, guide: Guide | undefined): void {
    if (!ANSWER_GROUPS.includes(gs.whole(1)) || guide?.kind === '277') return;
    if (guide) this.groups++;
    else this.hasUnreadRejection = true;
  }

  watch(watch: Watch): void {
    let rejectsSet = false;
    watch.segment('', 'AK1', (ak1) => {
      rejectsSet = false;
      this.open.push({ interchange: this.interchange(), kind: '999', number: numberIn(ak1, 2), code: '' });
    });
    watch.segment(ANY_LOOP, 'IK5', (ik5) => {
      rejectsSet ||= !isAcceptance(ik5.text(1));
    });
    watch.segment('', 'AK9', (ak9) => {
      const answer = this.open.at(-1);
      this.verdicts++;
      if (answer?.code !== '') this.refusals += Number(!isAcceptance(ak9.text(1)));
      // A group with a rejected set is only partly accepted, whatever its AK9 says.
      else answer.code = rejectsSet && isAcceptance(ak9.text(1)) ? 'P' : plainId(ak9.text(1));
    });
    if (watch.guide.kind !== '277CA') return;
    watch.segment('', 'SE', () => void this.verdicts++);
    watch.segment(ANY_LOOP, 'STC', (stc) => {
      this.refusals += Number(isRefusal(stc) || stc.text(3) === 'U');
    });
    watch.misplacedHooks.push(() => void this.refusals++);
  }

  closeInterchange(isSound: boolean): void {
    const rejections = this.open.filter(({ code }) => !isAcceptance(code));
    for (const answer of isSound ? this.open : rejections) (isSound ? this.sound : this.flawed).push(answer);
    if (isSound) this.rejectsClaims ||= this.refusals > 0;
    else this.hasUnreadRejection ||= rejections.length + this.refusals > 0 || this.verdicts < this.groups;
    this.open = [];
    this.groups = this.verdicts = this.refusals = 0;
  }
}

// Answers the claims that the ledger has found to repeat others, when their file is translated again.
import type { Severity } from '../../core/findings.js';

/** A claim's set and position, such as `2/17`. The claims of an NCPDP transmission share theirs. */
export type ClaimPlace = string;

export const claimPlace = (set: number, position: number): ClaimPlace => `${set}/${position}`;

/** `first` is a control number; or, where `date` is empty, the place of a claim in the same file. */
export type Repeat = readonly [place: ClaimPlace, first: string, date: string, isAllowed: boolean];

export interface Repeats {
  /** Lists of `Repeat` as JSON, in the file's order. A file that is sent again whole has one for each claim. */
  readonly pages: readonly string[];
  /** The places that they name as first. */
  readonly firsts: ReadonlySet<ClaimPlace>;
}

export const NO_REPEATS: Repeats = { pages: [], firsts: new Set() };

export interface FoundRepeat {
  /** The first claim's. Empty where that was not accepted either, being in the same transmission. */
  readonly controlNumber: string;
  readonly date: string;
  readonly severity: Severity;
  readonly message: string;
}

export class RepeatReader {
  private page: Repeat[] = [];
  private pagesRead = 0;
  private readonly numbers = new Map<ClaimPlace, string>();

  constructor(private readonly repeats: Repeats) {}

  /** Has to be asked of every claim, in order. */
  take(place: ClaimPlace): FoundRepeat | undefined {
    if (this.page.length === 0 && this.pagesRead < this.repeats.pages.length)
      this.page = (JSON.parse(this.repeats.pages[this.pagesRead++]) as Repeat[]).reverse();
    if (this.page.at(-1)?.[0] !== place) return undefined;
    const [, first, date, isAllowed] = this.page.pop() as Repeat;
    return describe(date ? first : (this.numbers.get(first) ?? ''), date, isAllowed);
  }

  /** A claim of this file has its number only now. */
  noteNumber(place: ClaimPlace, controlNumber: string): void {
    if (this.repeats.firsts.has(place)) this.numbers.set(place, controlNumber);
  }
}

function describe(controlNumber: string, date: string, isAllowed: boolean): FoundRepeat {
  if (controlNumber === '') {
    const message = 'The same claim is in this transmission twice.';
    return {
      controlNumber,
      date,
      severity: isAllowed ? 'warning' : 'error',
      message: isAllowed ? message : `${message} Send it again with one.`,
    };
  }
  const first = `The same claim was accepted ${date ? `on ${date}` : 'earlier in this file'}, as ${controlNumber}.`;
  return isAllowed
    ? { controlNumber, date, severity: 'warning', message: `${first} This one goes on too.` }
    : {
        controlNumber,
        date,
        severity: 'error',
        message: `${first} Do not send it again: ask about it by that number.`,
      };
}

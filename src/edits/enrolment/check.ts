// The enrolled providers as a translation sees them. It has no database, so it notes what it has to take on trust.

/** One period of a provider's enrolment. Dates are the number CCYYMMDD, and both days are included. */
export interface Enrolment {
  readonly from: number;
  readonly to: number;
  /** Empty where any will do, as with `submitters`. */
  readonly taxId: string;
  readonly submitters: readonly string[];
}

/** By NPI. One that is not enrolled has no periods. */
export type Enrolments = ReadonlyMap<string, readonly Enrolment[]>;

type Topic = 'enrolled' | 'tax id' | 'submitter';

/** Something that was taken on trust, for dates of service from `first` to `last`. */
export interface Assumption {
  readonly npi: string;
  readonly topic: Topic;
  readonly value: string;
  first: number;
  last: number;
}

function fits({ taxId, submitters }: Enrolment, topic: Topic, value: string): boolean {
  if (topic === 'tax id') return taxId === '' || taxId === value;
  return topic === 'enrolled' || submitters.length === 0 || submitters.includes(value);
}

/** Whether one period bears it out for all of its dates. If none does, the claims have to be judged one by one. */
export function isConfirmed({ topic, value, first, last }: Assumption, periods: readonly Enrolment[]): boolean {
  return periods.some((period) => period.from <= first && last <= period.to && fits(period, topic, value));
}

export class EnrolmentCheck {
  private readonly assumed = new Map<string, Assumption>();

  constructor(private readonly known: Enrolments) {}

  get assumptions(): Assumption[] {
    return [...this.assumed.values()];
  }

  /** A provider that is not enrolled on the date fails only for that, so that one mistake draws one finding. */
  passes(npi: string, date: number, topic: Topic, value = ''): boolean {
    const periods = this.known.get(npi)?.filter(({ from, to }) => from <= date && date <= to);
    if (periods) return periods.length === 0 ? topic !== 'enrolled' : periods.some((it) => fits(it, topic, value));
    const key = `${npi} ${topic} ${value}`;
    const earlier = this.assumed.get(key);
    if (!earlier) this.assumed.set(key, { npi, topic, value, first: date, last: date });
    else if (date < earlier.first) earlier.first = date;
    else if (date > earlier.last) earlier.last = date;
    return true;
  }

  /** Follows the NPI in a finding. */
  whyNot(npi: string, date: number): string {
    return this.known.get(npi)?.length
      ? `which is not enrolled on the date of service, ${date}.`
      : 'which is not an enrolled provider.';
  }
}

const DAY_MS = 86_400_000;

/** X12 dates in UTC. Made-up events are counted in days before the file's date, so none lies in its future. */
export class Calendar {
  /** CCYYMMDD */
  readonly today: string;
  /** HHMM */
  readonly time: string;
  private readonly now: number;
  /** Formatting a date costs more than the rest of a claim. A lifetime of days bounds the cache. */
  private readonly dates = new Map<number, string>();

  constructor(now: Date) {
    this.now = now.getTime();
    this.today = this.date(0);
    this.time = now.toISOString().slice(11, 16).replace(':', '');
  }

  date(daysAgo: number): string {
    let date = this.dates.get(daysAgo);
    if (date === undefined) {
      date = new Date(this.now - daysAgo * DAY_MS).toISOString().slice(0, 10).replaceAll('-', '');
      this.dates.set(daysAgo, date);
    }
    return date;
  }

  /** YYDDD, as in a claim control number. */
  julian(daysAgo: number): string {
    const year = this.date(daysAgo).slice(0, 4);
    const day = Math.floor((this.now - Date.UTC(Number(year), 0, 1)) / DAY_MS) - daysAgo + 1;
    return year.slice(2) + String(day).padStart(3, '0');
  }

  endOfLastYear(): string {
    return `${Number(this.today.slice(0, 4)) - 1}1231`;
  }
}

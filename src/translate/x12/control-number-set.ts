/** The control numbers that a group has had. Nearly always they count up by one, and such a run takes no room. */
export class ControlNumberSet {
  private run = { first: 0, last: -1, digits: 0 };
  private readonly others = new Set<string>();

  has(text: string): boolean {
    const number = this.inRunsForm(text);
    return (number >= this.run.first && number <= this.run.last) || this.others.has(text);
  }

  add(text: string): void {
    const { run } = this;
    if (run.digits === 0 && /^\d{1,9}$/.test(text))
      this.run = { first: Number(text), last: Number(text), digits: text.length };
    else if (this.inRunsForm(text) === run.last + 1) run.last++;
    else this.others.add(text);
  }

  /** Its value, if it is padded as the run is; otherwise NaN. */
  private inRunsForm(text: string): number {
    const number = Number(text);
    return this.run.digits > 0 && String(number).padStart(this.run.digits, '0') === text && Number.isInteger(number)
      ? number
      : Number.NaN;
  }
}

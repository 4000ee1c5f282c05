/** Runs work side by side, apart from work that has to be alone. Each piece waits only for what came before it. */
export class Isolation {
  private readonly begun = new Set<Promise<unknown>>();
  private lastAlone: Promise<unknown> = Promise.resolve();

  run(alone: boolean, work: () => Promise<void>): Promise<void> {
    const result = (alone ? Promise.all(this.begun) : this.lastAlone).then(work);
    const ended: Promise<unknown> = result.catch(() => undefined).then(() => this.begun.delete(ended));
    this.begun.add(ended);
    if (alone) this.lastAlone = ended;
    return result;
  }
}

// An inbound volume that is not mounted looks like a partner with nothing to send.
import { requireInPlace } from '../../site/mailbox-marks.js';
import { mailboxesOf } from '../../site/mailboxes.js';
import type { RunContext } from '../scheduling/run-context.js';

const CHECK_MS = 2000;
const TASK = 'find inbound/';

export class InboundCheck {
  private next = 0;
  /** A share that hangs is asked only once. */
  private readonly asking = new Set<string>();

  constructor(private readonly context: RunContext) {}

  async runIfDue(): Promise<void> {
    if (performance.now() < this.next) return;
    this.next = performance.now() + CHECK_MS;
    const names = mailboxesOf(this.context.site.config).map(({ name }) => name);
    await this.context.incidents.clearAllBut(TASK, names);
    await Promise.all(names.filter((name) => !this.asking.has(name)).map((name) => this.check(name)));
  }

  private async check(mailbox: string): Promise<void> {
    const { context } = this;
    this.asking.add(mailbox);
    await context.attempt(TASK + mailbox, TASK + mailbox, { mailbox }, () =>
      requireInPlace(context.site, { side: 'inbound', mailbox }),
    );
    this.asking.delete(mailbox);
  }
}

import { type Lanes, REMOTE } from './lanes.js';
import type { Logger } from './log.js';
import { mailboxesOf } from './mailboxes.js';
import { Poll, type Unfinished } from './poll.js';
import { settingsOf } from './remotes.js';
import type { Site } from './site.js';
import type { Troubles } from './troubles.js';

/** Polls each remote folder when its time comes, and none waits for another. */
export class Pollers {
  private readonly last = new Map<string, { readonly ended: number; readonly unfinished: Unfinished }>();

  constructor(
    private readonly log: Logger,
    private readonly troubles: Troubles,
    private readonly lanes: Lanes,
    private readonly signal: AbortSignal,
    private readonly wake: () => void,
  ) {}

  /** Without `repeat`, each folder is polled once. */
  start(site: Site, repeat: boolean): void {
    for (const mailbox of mailboxesOf(site.config)) {
      const { name } = mailbox;
      const settings = settingsOf(site.config, name)?.poll;
      const last = this.last.get(name);
      if (!settings || (last && (!repeat || performance.now() < last.ended + settings.everyMs))) continue;
      const task = `poll ${name}`;
      this.lanes.offer(task, REMOTE, async () => {
        const poll = new Poll(site, mailbox, this.signal, (file) => {
          this.log.info({ file, mailbox: name }, 'archived');
          this.wake();
        });
        try {
          await poll.run(last?.unfinished ?? new Map(), !repeat);
          await this.troubles.clear(task);
        } catch (error) {
          if (error !== this.signal.reason)
            await this.troubles.report(task, `poll the server of ${name}`, error, { mailbox: name });
        }
        this.last.set(name, { ended: performance.now(), unfinished: poll.unfinished });
      });
    }
  }
}

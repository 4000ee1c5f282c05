import { isDeepStrictEqual } from 'node:util';
import { type Lanes, REMOTE } from './lanes.js';
import type { Logger } from './log.js';
import { mailboxesOf } from './mailboxes.js';
import { Poll, type Unfinished } from './poll.js';
import { settingsOf } from './remotes.js';
import type { Site } from './site.js';
import type { Troubles } from './troubles.js';

interface LastPoll {
  readonly ended: number;
  readonly unfinished: Unfinished;
  readonly settings: object;
}

/** Polls each remote folder when its time comes, and none waits for another. */
export class Pollers {
  private readonly last = new Map<string, LastPoll>();

  constructor(
    private readonly log: Logger,
    private readonly troubles: Troubles,
    private readonly lanes: Lanes,
    private readonly signal: AbortSignal,
    private readonly wake: () => void,
  ) {}

  /** Without `repeat`, each folder is polled once. */
  async start(site: Site, repeat: boolean): Promise<void> {
    // After a reload, a changed poll goes at once, and a removed one leaves no notice.
    for (const [name, { settings }] of this.last) {
      const now = settingsOf(site.config, name)?.poll;
      if (now !== settings && !isDeepStrictEqual(now, settings)) this.last.delete(name);
      if (!now) await this.troubles.clear(`poll ${name}`);
    }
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
        this.last.set(name, { ended: performance.now(), unfinished: poll.unfinished, settings });
      });
    }
  }
}

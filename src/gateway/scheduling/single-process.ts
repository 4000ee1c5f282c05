import { ledgerLocation } from '../../config/config.js';
import { lockGateway } from '../../ledger/sqlite.js';
import type { Site } from '../../site/site.js';
import { closeDueDays } from './close-day.js';
import type { Cluster } from './cluster.js';

/** The only process on a SQLite ledger. Undefined if another is. */
export async function singleProcess({ config, ledger }: Site): Promise<Cluster | undefined> {
  const lock = await lockGateway(ledgerLocation(config));
  return (
    lock && {
      node: undefined,
      ledger,
      others: new Set(),
      departures: 1,
      lost: new AbortController().signal,
      async share(tasks, lanes) {
        for (const { key, kind, bytes, run, mailbox } of tasks) lanes[kind].offer(key, bytes, run, mailbox);
        return false;
      },
      closeDayIfDue: (site, log) => closeDueDays(site, log, new Date()),
      reconfigure: async () => undefined,
      hasConfigMismatch: async () => false,
      leave: async () => lock.release(),
    }
  );
}

import type { Insurer, Insurers } from '../crossover/insurer.js';
import type { Config } from './config.js';

export function insurersOf({ partners }: Pick<Config, 'partners'>): Insurers {
  const all = Object.entries(partners).flatMap(([mailbox, { ids, insurers, mode }]) =>
    insurers.map((own): Insurer => ({ ...own, mailbox, receiverId: ids[0], mode: own.mode ?? mode })),
  );
  return new Map(all.map((it) => [it.cobaId, it]));
}

export const isInsurer = ({ partners }: Pick<Config, 'partners'>, mailbox: string): boolean =>
  Object.hasOwn(partners, mailbox) && partners[mailbox].insurers.length > 0;

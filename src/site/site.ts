import { type Config, ledgerLocation } from '../config/config.js';
import { stampOf } from '../core/dates.js';
import { isoDate } from '../core/spelling.js';
import { openLedger } from '../ledger/open.js';
import type { Ledger } from '../ledger/schema.js';

/** A configuration with its ledger open: what every part of the gateway, and every operator's command, works on. */
export interface Site {
  readonly config: Config;
  readonly ledger: Ledger;
}

export async function openSite(config: Config): Promise<Site> {
  return { config, ledger: await openLedger(ledgerLocation(config)) };
}

/** CCYY-MM-DD in the configured zone. */
export function localDate(config: Config, time: Date | string): string {
  return isoDate(stampOf(new Date(time), config.timeZone).date);
}

/** What was accepted at or before this time is no longer a duplicate. */
export function duplicateCutoff(config: Config): string {
  return new Date(Date.now() - config.duplicateWindowDays * 86_400_000).toISOString();
}

import { existsSync } from 'node:fs';
import { UsageError } from '../core/errors.js';
import { ledgerLocation, readConfig } from '../gateway/config.js';
import { openSite, type Site } from '../gateway/site.js';

/** A mistyped path must not look like a gateway with nothing to report, so no ledger is made here. */
export async function atSite(
  flags: { readonly config: string },
  work: (site: Site, zone: string | undefined) => Promise<void>,
): Promise<void> {
  const config = readConfig(flags.config);
  const location = ledgerLocation(config);
  if (!location.includes('://') && !existsSync(location))
    throw new UsageError(`there is no ledger at ${location}; "claimgate run" makes it`);
  const site = await openSite(config);
  try {
    await work(site, config.timeZone);
  } finally {
    await site.ledger.destroy();
  }
}

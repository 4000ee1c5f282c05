import { ledgerLocation, readConfig } from '../../config/config.js';
import { UsageError } from '../../core/errors.js';
import { showLocation } from '../../ledger/engine.js';
import { openExistingLedger } from '../../ledger/open.js';
import type { Site } from '../../site/site.js';

/** A mistyped path must not look like a gateway with nothing to report, so no ledger is made here. */
export async function atSite(
  flags: { readonly config: string },
  work: (site: Site, zone: string | undefined) => Promise<void>,
): Promise<void> {
  const config = readConfig(flags.config);
  const location = ledgerLocation(config);
  const ledger = await openExistingLedger(location);
  if (!ledger) throw new UsageError(`there is no ledger at ${showLocation(location)}; "claimgate run" makes it`);
  try {
    await work({ config, ledger }, config.timeZone);
  } finally {
    await ledger.destroy();
  }
}

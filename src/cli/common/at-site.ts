import type { Config } from '../../config/config.js';
import { ledgerLocation, readConfig } from '../../config/config.js';
import { UsageError } from '../../core/errors.js';
import { printable } from '../../core/text.js';
import { showLocation } from '../../ledger/engine.js';
import { openExistingLedger } from '../../ledger/open.js';
import { readAcceptedConfig } from '../../site/accepted-config.js';
import { refuseMismatch } from '../../site/archive-binding.js';
import type { Site } from '../../site/site.js';

type Flags = { readonly config: string };
/** `configFault` says what is wrong with the configuration, where the last accepted one is used in its place. */
type Work = (site: Site, zone: string | undefined, configFault?: string) => Promise<void>;

export async function atSite(flags: Flags, work: Work): Promise<void> {
  await withLedger(readConfig(flags.config), work);
}

/** For a command that changes nothing. A gateway runs on despite a typo in its configuration, and so does this. */
export async function atSiteToRead(flags: Flags, work: Work, { warn = true } = {}): Promise<void> {
  let config: Config | undefined;
  let fault: string | undefined;
  try {
    config = readConfig(flags.config);
  } catch (error) {
    config = error instanceof UsageError ? await readAcceptedConfig(flags.config) : undefined;
    if (!config) throw error;
    fault = `${(error as Error).message}. Until that is mended, this uses the last configuration that the gateway accepted`;
    if (warn) process.stderr.write(`claimgate: ${printable(fault)}\n`);
  }
  await withLedger(config, (site, zone) => work(site, zone, fault));
}

/** A mistyped path must not look like a gateway with nothing to report, so no ledger is made here. */
async function withLedger(config: Config, work: Work): Promise<void> {
  const location = ledgerLocation(config);
  const ledger = await openExistingLedger(location);
  if (!ledger) throw new UsageError(`there is no ledger at ${showLocation(location)}; "claimgate run" makes it`);
  try {
    await work({ config, ledger }, config.timeZone);
  } finally {
    await ledger.destroy();
  }
}

/** For a command that sets work going, or removes files. It is refused before it has changed anything. */
export function atSiteToAct(flags: Flags, work: Work): Promise<void> {
  return atSite(flags, async (site, zone) => {
    await refuseMismatch(site);
    await work(site, zone);
  });
}

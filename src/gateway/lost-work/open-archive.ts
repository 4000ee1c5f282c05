import { takeWhole } from '../../ledger/copy.js';
import { GATEWAY } from '../../ledger/records.js';
import { ARCHIVE_BINDING, bindArchive, refuseMismatch } from '../../site/archive-binding.js';
import { unknownTokens } from '../../site/archive-survey.js';
import { readBinding } from '../../site/bindings.js';
import type { Logger } from '../../site/log.js';
import type { Site } from '../../site/site.js';

/** Refuses an archive that is not the ledger's. At the first start it holds what the ledger lacks, and binds the two. */
export async function openArchive(site: Site, log: Logger): Promise<void> {
  const { config, ledger } = site;
  await refuseMismatch(site);
  if (!(await readBinding(ledger, ARCHIVE_BINDING)) && !(await unknownTokens(site).next()).done) {
    const { findLostFiles, holdLostFiles } = await import('./hold.js');
    const held = await ledger.transaction().execute(async (within) => {
      await takeWhole(within);
      // Another node may have done this meanwhile, and be taking files in.
      if (await readBinding(within, ARCHIVE_BINDING)) return [];
      const own = { config, ledger: within };
      return holdLostFiles(own, await findLostFiles(own), GATEWAY);
    });
    if (held.length > 0)
      log.warn({ files: held.length }, 'the archive had files that the ledger did not; see "status"');
  }
  await bindArchive(site);
}

// Goes on from a ledger that is new, or older than its archive, where there is no backup to restore.
import { type Config, ledgerLocation } from '../../config/config.js';
import { UsageError } from '../../core/errors.js';
import { isPostgresUrl } from '../../ledger/engine.js';
import { findWrongArchive } from '../../site/archive-binding.js';
import { hasFiles } from '../../site/archive-survey.js';
import { openSite } from '../../site/site.js';
import { liveNodes } from '../live-nodes.js';
import { whileStopped, withMaintenanceLock } from '../locks.js';
import { type Resumption, resumeFrom } from './resumption.js';

export async function recover(config: Config, actor: string): Promise<Resumption> {
  const location = ledgerLocation(config);
  if (!(await hasFiles(config.archive)))
    throw new UsageError(`the archive at ${config.archive} has no files to recover from; is its volume mounted?`);
  const work = async (): Promise<Resumption> => {
    const site = await openSite(config);
    const { ledger } = site;
    try {
      if ((await liveNodes(ledger)).length > 0)
        throw new UsageError('a gateway is running on this ledger; stop it first');
      const wrong = await findWrongArchive(site);
      if (wrong) throw new UsageError(wrong);
      const last = await ledger.selectFrom('events').select('at').orderBy('id', 'desc').limit(1).executeTakeFirst();
      const asOf = last?.at ?? new Date().toISOString();
      return await resumeFrom(site, { asOf, name: `the ledger as of ${asOf}` }, actor);
    } finally {
      await ledger.destroy();
    }
  };
  return isPostgresUrl(location) ? withMaintenanceLock(config, work) : whileStopped(location, work);
}

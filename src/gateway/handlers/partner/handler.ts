// A partner's X12 or NCPDP.
import type { Partner } from '../../../config/schema.js';
import { hasProviders } from '../../../ledger/providers.js';
import type { FileRow, Ledger } from '../../../ledger/schema.js';
import { settleFileState } from '../../../site/blocks.js';
import type { Site } from '../../../site/site.js';
import { localDate } from '../../../site/site.js';
import type { Processed } from '../../commit/file-outcome.js';
import { translateAndCommit } from '../../commit/translate-and-commit.js';
import type { FileHandler } from '../file-handler.js';
import { isFromPartner } from '../file-handler.js';
import { dispatchPartnerFile, routeHeldBlocks } from './dispatch.js';

export const partnerHandler: FileHandler = {
  takesFrom: isFromPartner,

  async process(site, file, stop, numbers) {
    const { config, ledger } = site;
    // Claims that were accepted keep their control numbers and acknowledgments, and need only a route.
    if (file.runs > 0 && (await hasBlocks(ledger, file)))
      return ledger.transaction().execute((within) => reroute({ config, ledger: within }, file));
    const { systems, workloadChanges } = config;
    const own = config.partners[file.mailbox];
    // An insurer answers its crossovers with a 277CA.
    const partner: Partner = own.insurers.length > 0 ? { ...own, sends: [...own.sends, '277CA'] } : own;
    const checksEnrolment = config.edits === 'medicare' && (await hasProviders(ledger));
    return translateAndCommit(site, file, stop, numbers, {
      job: {
        partner,
        delimiters: new Map(),
        routes: { systems, workloadChanges, partners: {}, date: localDate(config, new Date()) },
        needsRoute: config.unknownReceiver === 'reject',
        providers: checksEnrolment ? new Map() : undefined,
      },
      dispatch: dispatchPartnerFile,
    });
  },
};

async function hasBlocks(ledger: Ledger, file: FileRow): Promise<boolean> {
  return (await ledger.selectFrom('blocks').select('id').where('file_id', '=', file.id).limit(1).execute()).length > 0;
}

async function reroute(site: Site, file: FileRow): Promise<Processed> {
  await routeHeldBlocks(site, file);
  await site.ledger.updateTable('files').set({ pending: 0 }).where('id', '=', file.id).execute();
  return { verdict: file.verdict, hold: await settleFileState(site.ledger, file.id, undefined) };
}

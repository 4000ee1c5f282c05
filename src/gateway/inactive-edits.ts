import { inactiveEdits } from '../edits/code-sets/inactive.js';
import type { Logger } from '../site/log.js';
import type { Settings } from '../translate/settings.js';
import { TRANSACTIONS } from '../x12/kinds.js';

export async function logInactiveEdits(settings: Settings, log: Logger): Promise<void> {
  if (settings.edits === 'guide') return;
  const { CATALOGUE } = await import('../edits/catalogue.js');
  const edits = inactiveEdits(CATALOGUE, TRANSACTIONS, settings);
  const advice = '"claimgate edits list --state inactive" names them';
  if (edits.length > 0)
    log.warn({ edits: edits.length }, `edits are inactive until their code sets are imported; ${advice}`);
}

// A configuration's edit switches, for commands that work with or without a ledger.
import { existsSync } from 'node:fs';
import type { EditSwitch } from '../edits/switches.js';
import { readSwitches } from '../ledger/edit-switches.js';
import { type Config, ledgerLocation } from './config.js';

/** Where there is no ledger, none is made, and its driver is not loaded. */
export async function switchesOf(config: Config): Promise<EditSwitch[]> {
  const location = ledgerLocation(config);
  if (!location.includes('://') && !existsSync(location)) return [];
  const ledger = await (await import('../ledger/open.js')).openLedger(location);
  try {
    return await readSwitches(ledger);
  } finally {
    await ledger.destroy();
  }
}

// Switches an edit on or off, for the record.
import type { Config } from '../config/config.js';
import { UsageError } from '../core/errors.js';
import { checkSwitchable, type EditEntry } from '../edits/describe.js';
import { disabledBy, type EditSwitch, MEDIA } from '../edits/switches.js';
import { readSwitches, recordSwitch } from '../ledger/edit-switches.js';
import { openSite } from '../site/site.js';

/** Whether anything changed. Only a medium that does is recorded. */
export async function switchEdit(
  config: Config,
  entry: EditEntry,
  wanted: Omit<EditSwitch, 'edit' | 'at'>,
): Promise<boolean> {
  checkSwitchable(entry);
  const { id, electronicOnly } = entry;
  if (electronicOnly && wanted.medium === 'paper') throw new UsageError(`${id} never applies to paper claims`);
  if (wanted.reason.trim() === '') throw new UsageError('--reason is empty; say why, for the record');
  const media = wanted.medium !== 'both' ? [wanted.medium] : electronicOnly ? (['electronic'] as const) : MEDIA;
  const { ledger } = await openSite(config);
  try {
    return await ledger.transaction().execute(async (within) => {
      const switches = await readSwitches(within);
      const changing = media.filter((medium) => disabledBy(switches, medium).includes(id) === wanted.enabled);
      if (changing.length === 0) return false;
      const medium = changing.length > 1 ? 'both' : changing[0];
      await recordSwitch(within, { ...wanted, edit: id, medium, at: new Date().toISOString() });
      return true;
    });
  } finally {
    await ledger.destroy();
  }
}

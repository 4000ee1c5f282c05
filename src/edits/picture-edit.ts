// The one guide-level edit that can be switched off: a number fits its flat picture.
import type { Fault } from '../x12/fault.js';
import type { Transaction } from '../x12/kinds.js';
import { CLM } from '../x12/segment.js';
import type { EditChoice } from './apply.js';

export const PICTURE_EDIT = 'X12.number.picture';

/** The last parts of its findings' ids. */
export const PICTURE_RULES: readonly string[] = ['too-large', 'decimals', 'negative'];

/** Only a claims system reads the flags, so what goes to a provider is always held to its pictures. */
export function flagsMisfits({ control }: Transaction, { disabledEdits }: EditChoice): boolean {
  return control?.direction === 'I' && disabledEdits.has(PICTURE_EDIT);
}

/** Makes a misfit a warning. CLM02 stays an error, since the CTR's total could not be recounted from a flagged one. */
export function excuseMisfit(fault: Fault): Fault {
  if (!PICTURE_RULES.includes(fault.rule) || (fault.segment.code === CLM && fault.element === 2)) return fault;
  return { ...fault, severity: 'warning', message: `${fault.message} That edit is off, so the field is flagged.` };
}

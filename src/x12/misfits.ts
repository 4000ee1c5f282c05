// Marks the numbers that do not fit their pictures, as CR 3180 has it.
import { decimalDigits, findPoint, isNegative, wholeDigits } from '../core/decimal.js';
import type { Spool } from '../core/spool.js';
import type { RecordPlan } from './record-plan.js';
import type { Segment } from './segment.js';

const HIGH_VALUE = 0xff;

/** Works on the record that was just encoded from `segment`. */
export function flagMisfits(spool: Spool, plan: RecordPlan, segment: Segment): void {
  const { bytes, firsts, starts, ends } = segment;
  const base = spool.used - plan.length - 1;
  for (const { field, element, component } of plan.slots) {
    const { picture, offset, length } = field;
    if (!picture || element > segment.count) continue;
    const value = firsts[element] + component - 1;
    if (value >= firsts[element + 1] || starts[value] === ends[value]) continue;
    const [start, end] = [starts[value], ends[value]];
    const point = findPoint(bytes, start, end);
    const isLarge = wholeDigits(bytes, start, point) > picture.whole;
    const flag = isLarge ? 'X' : decimalDigits(bytes, point, end) > picture.decimals ? 'Y' : undefined;
    // CMS has no flag for a lost sign.
    const losesSign = !picture.signed && isNegative(bytes, start, point, end);
    const stop = base + offset + length;
    if (losesSign || (flag && length === picture.digits)) spool.buffer.fill(HIGH_VALUE, base + offset, stop);
    else if (flag) spool.buffer.write(flag, stop - 1, 'latin1');
  }
}

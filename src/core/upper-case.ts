export const UPPER_CASED = 'Lower-case letters were changed to upper case, here and wherever else they occur.';

export const isLowerCase = (byte: number): boolean => byte >= 0x61 && byte <= 0x7a;

/** Changes a to z in place, and says whether there were any. */
export function upperCase(bytes: Uint8Array, start: number, end: number): boolean {
  let changed = false;
  for (let at = start; at < end; at++) {
    if (!isLowerCase(bytes[at])) continue;
    bytes[at] -= 0x20;
    changed = true;
  }
  return changed;
}

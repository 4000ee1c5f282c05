// When a provider is not told, and the claim is not marked: CR 13154, section 70.6.1 C.2.
import type { Suppression } from '../../ledger/notice-tables.js';

/** An insurer's dispute codes for what it has had before. */
export const DUPLICATE_OF = { claim: '000100', interchange: '000110', set: '000120' } as const;

/** By error source. The five-digit code is as CMS prints it. */
const DUPLICATE_CODES: Readonly<Partial<Record<string, readonly string[]>>> = {
  222: ['000100', '00010'],
  333: Object.values(DUPLICATE_OF),
};

export function suppressionOf(error: Record<'usage' | 'coba_id' | 'source' | 'code', string>): Suppression | undefined {
  const { usage, coba_id, source, code } = error;
  if (usage === 'T') return 'test';
  if (DUPLICATE_CODES[source]?.includes(code)) return 'duplicate';
  if (source === '222' && code.toUpperCase() === 'N22225') return 'N22225';
  return /^89\d{3}$/.test(coba_id) ? 'cost-plan' : undefined;
}

export type X12Kind = '837P' | '837I' | '276' | '277' | '277CA' | '835' | '999';

/** What code has to know of a transaction, beyond its map. */
export interface Transaction {
  readonly kind: X12Kind;
  /** GS01 */
  readonly functionalId: string;
  /** ST01 */
  readonly setId: string;
  /** GS08, as HIPAA adopts it. */
  readonly version: string;
  /** Other addenda levels, which are read as the adopted one. */
  readonly addenda: readonly string[];
  /** The segment that CTR20 counts, and the only loop in which it counts. */
  readonly unit?: { readonly segment: string; readonly loop?: string; readonly id: number; readonly charge?: number };
  /** CTR02, CTR03 and CTR04. A transaction without them has no flat file. */
  readonly control?: { readonly type: string; readonly direction: 'I' | 'O'; readonly business: string };
}

const CLAIM = { segment: 'CLM', id: 1, charge: 2 };
const TRACE = { segment: 'TRN', id: 2 };

export const TRANSACTIONS: readonly Transaction[] = [
  {
    kind: '837P',
    functionalId: 'HC',
    setId: '837',
    version: '005010X222A1',
    addenda: ['005010X222', '005010X222A2'],
    unit: CLAIM,
    control: { type: '837', direction: 'I', business: 'P' },
  },
  {
    kind: '837I',
    functionalId: 'HC',
    setId: '837',
    version: '005010X223A2',
    addenda: ['005010X223', '005010X223A1', '005010X223A3'],
    unit: CLAIM,
    control: { type: '837', direction: 'I', business: 'I' },
  },
  {
    kind: '276',
    functionalId: 'HR',
    setId: '276',
    version: '005010X212',
    addenda: [],
    unit: TRACE,
    control: { type: '276', direction: 'I', business: '' },
  },
  {
    kind: '277',
    functionalId: 'HN',
    setId: '277',
    version: '005010X212',
    addenda: [],
    unit: TRACE,
    control: { type: '277', direction: 'O', business: '' },
  },
  {
    kind: '277CA',
    functionalId: 'HN',
    setId: '277',
    version: '005010X214',
    addenda: [],
    unit: { ...TRACE, loop: '2200D' },
    control: { type: '277CA', direction: 'O', business: '' },
  },
  {
    kind: '835',
    functionalId: 'HP',
    setId: '835',
    version: '005010X221A1',
    addenda: ['005010X221'],
    unit: { segment: 'CLP', id: 1 },
    control: { type: '835', direction: 'O', business: '' },
  },
  { kind: '999', functionalId: 'FA', setId: '999', version: '005010X231A1', addenda: ['005010X231'] },
];

export function isLevelOf(transaction: Transaction, version: string): boolean {
  return transaction.version === version || transaction.addenda.includes(version);
}

/** By GS08, with GS01 to tell a 276 from a 277. */
export function findTransaction(functionalId: string, version: string): Transaction | undefined {
  const candidates = TRANSACTIONS.filter((transaction) => isLevelOf(transaction, version));
  return candidates.find((transaction) => transaction.functionalId === functionalId) ?? candidates[0];
}

/** By CTR02 and CTR04. */
export function findByControl(type: string, business: string): Transaction | undefined {
  return TRANSACTIONS.find(
    ({ control }) => control?.type === type && (!control.business || control.business === business),
  );
}

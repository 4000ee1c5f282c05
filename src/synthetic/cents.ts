/** Cents as an X12 amount: `12.5`, `12`, `-0.05`. */
export function amount(cents: bigint): string {
  if (cents < 0n) return `-${amount(-cents)}`;
  const digits = String(cents).padStart(3, '0');
  const dollars = digits.slice(0, -2);
  if (digits.endsWith('00')) return dollars;
  return `${dollars}.${digits.endsWith('0') ? digits.slice(-2, -1) : digits.slice(-2)}`;
}

/** The reverse of `amount`. */
export function centsOf(text: string): bigint {
  const [dollars, decimals = ''] = text.split('.');
  return BigInt(dollars + decimals.padEnd(2, '0'));
}

/** Rounded down to the cent. */
export function percentOf(cents: bigint, percent: number): bigint {
  return (cents * BigInt(percent)) / 100n;
}

export function total<T>(items: readonly T[], cents: (item: T) => bigint): bigint {
  return items.reduce((sum, item) => sum + cents(item), 0n);
}

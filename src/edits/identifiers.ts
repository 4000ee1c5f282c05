const LETTER = 'AC-HJKMNP-RT-Y';
const MBI = new RegExp(`^[1-9][${LETTER}][0-9${LETTER}]\\d[${LETTER}][0-9${LETTER}]\\d[${LETTER}]{2}\\d\\d$`);
/** What the prefix 80840 adds to an NPI's Luhn sum. */
const NPI_PREFIX_SUM = 24;

/** A Medicare Beneficiary Identifier: eleven places, none of them S, L, O, I, B or Z. */
export function isMbi(text: string): boolean {
  return MBI.test(text);
}

/** Ten digits, of which the last is the check digit. */
export function isNpi(text: string): boolean {
  if (!/^\d{10}$/.test(text)) return false;
  let sum = NPI_PREFIX_SUM;
  for (let at = 0; at < 10; at++) {
    const digit = (text.charCodeAt(at) - 0x30) * (at % 2 === 0 ? 2 : 1);
    sum += digit > 9 ? digit - 9 : digit;
  }
  return sum % 10 === 0;
}

export function isNdc(text: string): boolean {
  return /^(?!0+$)\d{11}$/.test(text);
}

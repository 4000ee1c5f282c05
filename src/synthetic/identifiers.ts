import type { Random } from './random.js';

const DIGITS = '0123456789';
/** An MBI leaves out S, L, O, I, B and Z, which are easily taken for digits. */
const LETTERS = 'ACDEFGHJKMNPQRTUVWXY';
const EITHER = DIGITS + LETTERS;
const MBI_PLACES = ['123456789', LETTERS, EITHER, DIGITS, LETTERS, EITHER, DIGITS, LETTERS, LETTERS, DIGITS, DIGITS];

/** What the card issuer prefix 80840, which every NPI implies, adds to the Luhn sum. */
const NPI_PREFIX_SUM = 24;

/** A Medicare Beneficiary Identifier. */
export function makeMbi(random: Random): string {
  return MBI_PLACES.map((place) => random.pick(place)).join('');
}

/** A National Provider Identifier, with its check digit. */
export function makeNpi(random: Random): string {
  const body = `1${random.digits(8)}`;
  let sum = NPI_PREFIX_SUM;
  for (let at = 0; at < body.length; at++) {
    const value = Number(body[at]) * (at % 2 === 0 ? 2 : 1);
    sum += value > 9 ? value - 9 : value;
  }
  return `${body}${(10 - (sum % 10)) % 10}`;
}

export function makeTaxId(random: Random): string {
  return `52${random.digits(7)}`;
}

/** The number of a laboratory's CLIA certificate. */
export function makeClia(random: Random): string {
  return `21D${random.digits(7)}`;
}

/** CLM01. It holds the seed, so that files of different seeds share no claim, and stays within 20 characters. */
export function patientControlNumber(prefix: string, seed: number, serial: number): string {
  return `${prefix}${seed.toString(36).toUpperCase()}-${String(serial).padStart(6, '0')}`;
}

/** The 13 digits by which Part B knows a claim: how it came, the day it was received (YYDDD) and a counter. */
export function payerControlNumber(received: string, serial: number): string {
  return `11${received}${String(serial % 1_000_000).padStart(6, '0')}`;
}

import type { Calendar } from './calendar.js';
import { makeMbi } from './identifiers.js';
import type { Random } from './random.js';

export interface Person {
  readonly lastName: string;
  readonly firstName: string;
  /** May be empty. */
  readonly initial: string;
  readonly sex: 'F' | 'M';
}

export interface Address {
  readonly street: string;
  readonly city: string;
  readonly state: string;
  readonly zip: string;
}

/** An employer's plan that pays before Medicare does. */
export interface GroupPlan {
  readonly name: string;
  readonly payerId: string;
  readonly groupNumber: string;
  readonly memberId: string;
}

export interface Beneficiary extends Person {
  readonly mbi: string;
  readonly birthDate: string;
  readonly address: Address;
  readonly recordNumber: string;
  readonly primaryPlan: GroupPlan | undefined;
}

const list = (text: string): readonly string[] => text.trim().split(/,\s*/);

// ISAAC, LISA, LOUISA and ISAACSON catch a reader that looks for the letters ISA.
const FIRST_NAMES = {
  F: list('LISA, LOUISA, MARY, RUTH, ELENA, GRACE, MEI, DORIS, PRIYA, HELEN, ROSA, JOAN, AMINA, EDITH, CAROL, NORA'),
  M: list('ISAAC, JAMES, OMAR, HENRY, LUIS, WALTER, KENJI, FRANK, RAVI, GEORGE, PAUL, EARL, TOMAS, ROY, SAMUEL, LEON'),
};
const LAST_NAMES = list(`
  ABBOTT, ALVAREZ, BAKER, BRANDT, CHEN, COHEN, DIAZ, DUBOIS, ELLIS, FOSTER, GARCIA-LOPEZ, GUPTA, HALE, HUANG, ISAACSON,
  IVANOV, JENSEN, KIM, KOWALSKI, LARSEN, LEE, MCBRIDE, MORENO, NGUYEN, NOVAK, O'BRIEN, OKAFOR, PATEL, QUINN, REYES,
  ROSSI, SATO, SINGH, TATE, UPTON, VAN DYKE, WALSH, WEBER, YOUNG, ZIMMER`);
const INITIALS = 'ABCDEFGHJKLMNPRSTW';

const STREETS = list('ALDER, BIRCH, CANAL, DOVE, ELM, FERRY, HERON, LARK, MILL, OAK, QUARRY, REED, TULIP, WREN');
const STREET_TYPES = list('ST, AVE, RD, LN, CT, WAY');
const TOWNS = list('ASHMERE, BRAYFORD, CORLEY, DUNWICK, ELMSTOW, FARROW, GLENMARSH, HOLLIN, KESTREL BAY, LYNMOOR');

const GROUP_PLANS = [
  { name: 'EXAMPLE HEALTH PLAN', payerId: 'EXHP1' },
  { name: 'SAMPLE MUTUAL', payerId: 'SMUT2' },
  { name: 'SPECIMEN BENEFIT FUND', payerId: 'SPBF3' },
];
const MEDICARE_SECONDARY_SHARE = 0.12;

export function makePerson(random: Random): Person {
  const sex = random.chance(0.55) ? 'F' : 'M';
  return {
    lastName: random.pick(LAST_NAMES),
    firstName: random.pick(FIRST_NAMES[sex]),
    initial: random.chance(0.4) ? random.pick(INITIALS) : '',
    sex,
  };
}

/** The towns are invented, but state and ZIP agree, and lie where the default payer ids are at home. */
export function makeAddress(random: Random): Address {
  const town = random.between(0, TOWNS.length - 1);
  return {
    street: `${random.between(1, 2999)} ${random.pick(STREETS)} ${random.pick(STREET_TYPES)}`,
    city: TOWNS[town],
    state: 'MD',
    zip: `${21201 + town}${random.between(1001, 8999)}`,
  };
}

/** 555-0100 to 555-0199 are set aside for fiction. */
export function makePhone(random: Random): string {
  return `41055501${random.between(10, 99)}`;
}

export function makeBeneficiary(random: Random, calendar: Calendar): Beneficiary {
  const { lastName, firstName, initial, sex } = makePerson(random);
  return {
    lastName,
    firstName,
    initial,
    sex,
    mbi: makeMbi(random),
    birthDate: calendar.date(random.between(66 * 366, 95 * 365)),
    address: makeAddress(random),
    recordNumber: `MR${random.digits(7)}`,
    primaryPlan: random.chance(MEDICARE_SECONDARY_SHARE) ? makeGroupPlan(random) : undefined,
  };
}

function makeGroupPlan(random: Random): GroupPlan {
  return { ...random.pick(GROUP_PLANS), groupNumber: `G${random.digits(5)}`, memberId: `W${random.digits(9)}` };
}

// Pharmacy claims as lists of NCPDP fields, each an id and its value. `AM` opens a segment.
import { overpunch } from '../records/picture.js';
import type { Calendar } from './calendar.js';
import { percentOf, total } from './cents.js';
import type { Fault } from './faults.js';
import { makeNpi } from './identifiers.js';
import { type Beneficiary, makeBeneficiary } from './people.js';
import { makePhysician, type Physician } from './providers.js';
import { Random } from './random.js';

export interface Prescription {
  /** 402-D2 */
  readonly id: string;
  /** 430-DU */
  readonly cents: bigint;
  readonly fields: string[];
}

/** What one patient takes home from one pharmacy on one day: a transmission. */
export interface Visit {
  readonly pharmacy: string;
  readonly date: string;
  readonly fields: readonly string[];
  readonly prescriptions: readonly Prescription[];
}

/** Kinds that Part B pays a pharmacy for: inhaled, anti-rejection and anti-nausea drugs, and test strips. The NDCs are invented. */
const DRUGS = [
  { ndc: '99999010125', units: 75, price: 3850n, diagnosis: 'J449', modifier: 'KO' },
  { ndc: '99999010260', units: 120, price: 21475n, diagnosis: 'J4540', modifier: 'KO' },
  { ndc: '99999020101', units: 60, price: 18620n, diagnosis: 'Z940', modifier: 'KX' },
  { ndc: '99999020205', units: 120, price: 9410n, diagnosis: 'Z944', modifier: 'KX' },
  { ndc: '99999030103', units: 6, price: 4299n, diagnosis: 'R112', modifier: 'KX' },
  { ndc: '99999040150', units: 100, price: 1664n, diagnosis: 'E119', modifier: 'KS' },
];
const CLAIMS_IN_A_VISIT = [1, 1, 1, 1, 1, 1, 2, 2, 3, 4];
const SHARES = { compound: 0.06, review: 0.1, diagnosis: 0.7 };

function money(cents: bigint): string {
  return `${cents < 10n ? '' : cents / 10n}${String.fromCharCode(overpunch(Number(cents % 10n), false))}`;
}

const replace = (name: string, target: string, ...fields: string[]): Fault => ({ name, target, damage: () => fields });

/** None touches 430-DU or loses a claim segment, so the file's totals stay as they were. */
export const PHARMACY_FAULTS: readonly Fault[] = [
  replace('impossible-date', 'DE', 'DE19990230'),
  replace('invalid-code', 'MT', 'MTQ'),
  replace('missing-element', 'E7'),
  replace('too-long', 'D7', `D7${'7'.repeat(20)}`),
  replace('not-a-number', 'D9', 'D912.50'),
  replace('wrong-count', 'SE', 'SE2'),
  replace('unknown-segment', 'AM11', 'AM77', 'AM11'),
];

/** An endless run of visits. */
export class Dispensary {
  private readonly random: Random;
  private readonly pharmacies: readonly string[];
  private readonly prescribers: readonly Physician[];
  private serial = 0;

  constructor(
    private readonly seed: number,
    private readonly calendar: Calendar,
  ) {
    this.random = new Random(seed, 'claims');
    this.pharmacies = Array.from({ length: 24 }, () => makeNpi(this.random));
    this.prescribers = Array.from({ length: 40 }, () => makePhysician(this.random));
  }

  visit(): Visit {
    const { random, calendar } = this;
    const patient = makeBeneficiary(random, calendar);
    const { firstName, lastName, address } = patient;
    const daysAgo = random.between(10, 60);
    // A compound travels alone.
    const compound = random.chance(SHARES.compound);
    const length = compound ? 1 : random.pick(CLAIMS_IN_A_VISIT);
    return {
      pharmacy: random.pick(this.pharmacies),
      date: calendar.date(daysAgo),
      fields: [
        ...['AM04', `C2${patient.mbi}`, `CC${firstName}`, `CD${lastName}`],
        ...['AM01', `C4${patient.birthDate}`, `C5${patient.sex === 'M' ? 1 : 2}`, `CA${firstName}`, `CB${lastName}`],
        ...[`CM${address.street}`, `CN${address.city}`, `CO${address.state}`, `CP${address.zip}`, 'C712'],
      ],
      prescriptions: Array.from({ length }, () => this.prescription(patient, daysAgo, compound)),
    };
  }

  private prescription({ primaryPlan }: Beneficiary, daysAgo: number, compound: boolean): Prescription {
    const { random, calendar } = this;
    const id = `${100 + (this.seed % 900)}${String(++this.serial).padStart(9, '0')}`;
    const drugs = compound ? random.sample(DRUGS, random.between(2, 4)) : [random.pick(DRUGS)];
    const costs = drugs.map(({ price }) => percentOf(price, random.between(85, 140)));
    const cost = total(costs, (cents) => cents);
    const fee = random.pick([1600n, 2400n, 3300n]);
    const cents = cost + fee;
    const [{ ndc, units, modifier, diagnosis }] = drugs;
    const prescriber = random.pick(this.prescribers);
    const fields = ['AM07', 'EM1', `D2${id}`, ...(compound ? ['E100', 'D70'] : ['E103', `D7${ndc}`])];
    fields.push('SE1', `ER${modifier}`, `E7${units}000`, `D3${random.between(0, 5)}`, 'D530', `D6${compound ? 2 : 1}`);
    fields.push('D80', `DE${calendar.date(daysAgo + random.between(0, 90))}`, `C8${primaryPlan ? 2 : 1}`, 'MTY');
    fields.push('AM11', `D9${money(cost)}`, `DC${money(fee)}`, `DQ${money(cents)}`, `DU${money(cents)}`);
    fields.push('AM03', 'EZ01', `DB${prescriber.npi}`, `DR${prescriber.lastName}`);
    if (primaryPlan) {
      fields.push('AM05', '4C1', '5C01', '6C99', `7C${primaryPlan.payerId}`, `E8${calendar.date(daysAgo - 5)}`);
      fields.push('HB1', 'HC07', `DV${money(percentOf(cents, random.between(40, 80)))}`);
    }
    if (random.chance(SHARES.review)) fields.push('AM08', '7E1', `E4${random.pick(['DD', 'TD'])}`, 'E5M0', 'E61G');
    if (compound) {
      fields.push('AM10', 'EF11', 'EG3', `EC${drugs.length}`);
      for (const [at, drug] of drugs.entries())
        fields.push('RE03', `TE${drug.ndc}`, `ED${drug.units}000`, `EE${money(costs[at])}`, 'UE01');
    }
    if (random.chance(SHARES.diagnosis)) fields.push('AM13', 'VE1', 'WE02', `DO${diagnosis}`);
    return { id, cents, fields };
  }
}

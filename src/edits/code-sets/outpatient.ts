// The Outpatient Code Editor's edits that need only the claim or a code set. Their numbers are those of CR 5344.
import { quote } from '../../core/text.js';
import { Segment } from '../../x12/segment.js';
import { claimDates } from '../claim-dates.js';
import { type Edit, INSTITUTIONAL } from '../edit.js';
import { bill } from './bill.js';
import * as codes from './lookups.js';

const MAX_AGE = 124;
const YEAR = 10_000;

const oce = (number: number, key: string, status: string, rule: string, how: Pick<Edit, 'check'>): Edit => ({
  key,
  level: 'medicare',
  kinds: INSTITUTIONAL,
  statuses: [status],
  description: `On an outpatient bill, ${rule} (Outpatient Code Editor, edit ${number}).`,
  ...how,
});

const listed = (number: number, key: string, status: string, what: string, lookup: codes.Lookup): Edit =>
  oce(number, key, status, `${what} must be in force on the date of service`, codes.lookUp(lookup, true));

/** Judges the patient's DMG as each outpatient bill ends, since the same patient may have other bills. */
const ofPatient = (element: number, problem: (dmg: Segment, age: number) => string | false): Pick<Edit, 'check'> => ({
  check(watch, fail, context): void {
    const dates = context.share(claimDates);
    const facts = context.share(bill);
    const dmg = new Segment();
    for (const loop of ['2010BA', '2010CA']) watch.segment(loop, 'DMG', (segment) => dmg.copyFrom(segment));
    watch.close('2300', () => {
      if (!facts.outpatient || dates.birth === 0) return;
      const message = problem(dmg, Math.floor((dates.statementFrom - dates.birth) / YEAR));
      if (message) fail(dmg, element, message);
    });
  },
});

export const OUTPATIENT_EDITS: readonly Edit[] = [
  listed(1, '2300.HI01-2.oce1', 'A7:254', 'the principal diagnosis', codes.PRINCIPAL_DIAGNOSIS),
  listed(1, '2300.HI.oce1', 'A7:255', 'each other diagnosis', codes.OTHER_DIAGNOSES),
  oce(5, '2300.HI01-2.oce5', 'A7:254', 'the principal diagnosis must not be an external cause', {
    check(watch, fail, context): void {
      const facts = context.share(bill);
      facts.takenOver.add(codes.EXTERNAL_CAUSE);
      watch.segment('2300', 'HI', (segment) => {
        if (!facts.outpatient || segment.faulty || segment.text(1) !== 'ABK') return;
        const code = segment.text(1, 2);
        if (codes.EXTERNAL_CAUSE.test(code))
          fail(segment, 1, `${quote(code)} is an external cause, which cannot be the principal diagnosis.`, 2);
      });
    },
  }),
  listed(6, '2400.SV202-2.oce6', 'A7:507', 'a HCPCS Level II code', codes.HCPCS),
  listed(6, '2400.SV202-2.oce6-cpt', 'A7:507', 'a CPT code', codes.CPT),
  listed(22, '2400.SV202.oce22', 'A7:453', 'a HCPCS Level II modifier', codes.HCPCS_MODIFIERS),
  listed(22, '2400.SV202.oce22-cpt', 'A7:453', 'a CPT modifier', codes.CPT_MODIFIERS),
  // Edit 23 is left to 2400.DTP03.statement and 2400.DTP.outpatient, which the hipaa level has already.
  oce(
    25,
    'DMG02.oce25',
    'A7:158:QC',
    `the patient must be at most ${MAX_AGE} years old`,
    ofPatient(2, (_, age) => age > MAX_AGE && `The birth date makes the patient more than ${MAX_AGE} years old.`),
  ),
  oce(
    26,
    'DMG03.oce26',
    'A7:157:QC',
    "the patient's sex must be F or M",
    ofPatient(3, (dmg) => dmg.text(3) === 'U' && "The patient's sex must be F or M on an outpatient bill."),
  ),
  listed(41, '2400.SV201.oce41', 'A7:455', 'the revenue code', codes.REVENUE),
];

import { readDate } from '../../core/dates.js';
import { quote } from '../../core/text.js';
import type { Transmission } from '../../ncpdp/transmission.js';
import type { EditChoice } from '../apply.js';

const UNKNOWN_PHARMACY = '50';
const NOT_AUTHORISED = '6Y';

/** `sender` is the batch's 880-K1. A billing has no tax id. */
export function checkPharmacy({ header, problems }: Transmission, sender: string, choice: EditChoice): void {
  const { enrolment, disabledEdits } = choice;
  if (!enrolment || problems.some(({ field, rule }) => rule === 'npi' && (field === '201-B1' || field === '202-B2')))
    return;
  const npi = header.text('201-B1');
  const written = Buffer.from(header.text('401-D1'));
  const date = readDate(written, 0, written.length);
  if (npi === '' || date < 0) return;
  if (!disabledEdits.has('NCPDP.201-B1.enrolled') && !enrolment.passes(npi, date, 'enrolled'))
    header.reject('201-B1', 'enrolled', `is ${quote(npi)}, ${enrolment.whyNot(npi, date)}`, UNKNOWN_PHARMACY);
  if (!disabledEdits.has('NCPDP.201-B1.submitter') && !enrolment.passes(npi, date, 'submitter', sender)) {
    const problem = `is ${quote(npi)}, which is not linked to submitter ${quote(sender)}.`;
    header.reject('201-B1', 'submitter', problem, NOT_AUTHORISED);
  }
}

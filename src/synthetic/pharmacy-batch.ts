import { wireRecord } from '../ncpdp/writer.js';
import { Calendar } from './calendar.js';
import { injectFault } from './faults.js';
import { type GeneratedClaim, MOST_BATCH_NUMBER, type Settings } from './options.js';
import { Dispensary, PHARMACY_FAULTS } from './prescriptions.js';
import { Random } from './random.js';

/** Made up: CEDI's own BIN and processor control number are not public. */
const ROUTING = `999999D0B1${'EXAMPLE'.padEnd(10)}`;

const digits = (value: number, width: number): string => String(value).padStart(width, '0');

/** The text of a whole NCPDP file, a record at a time. */
export function* batchText(settings: Settings, onClaim?: (claim: GeneratedClaim) => void): Generator<string> {
  const { seed, sender = 'SUBMITTER01', receiver = '16013', claimsPerSet } = settings;
  const calendar = new Calendar(settings.now);
  const dispensary = new Dispensary(seed, calendar);
  const faults = new Random(seed, 'faults');
  const lineBreak = settings.lineBreaks ? '\n' : '';
  const record = (body: string): string => wireRecord(body) + lineBreak;
  const spell = (fields: readonly string[]): string =>
    fields.map((field) => `${field.startsWith('AM') ? `${lineBreak}\x1e` : ''}\x1c${field}`).join('');
  let [bytes, claims, transmissions] = [0, 0, 0];
  const finished = (): boolean => claims > 0 && (claims >= settings.claims || bytes >= settings.bytes);

  for (let batch = settings.controlNumber; !finished(); batch++) {
    const number = digits(((batch - 1) % MOST_BATCH_NUMBER) + 1, 7);
    const file = `${calendar.today}${calendar.time}${settings.test ? 'T' : 'P'}12`;
    const header = record(`00T${sender.padEnd(24)}${number}${file}${receiver.padEnd(24)}`);
    const trailer = (records: number): string => record(`99${number}${digits(records, 10)}${' '.repeat(35)}`);
    const [before, lastClaim] = [transmissions, claims + claimsPerSet];
    bytes += header.length + trailer(0).length;
    yield header;
    do {
      const { pharmacy, date, fields, prescriptions } = dispensary.visit();
      const transmission = digits(++transmissions, 10);
      const opening = (count: number): string =>
        `G1${transmission}${ROUTING}${count}01${pharmacy.padEnd(15)}${date}CLAIMGATE `;
      const parts = [spell(fields)];
      bytes += record(opening(0) + parts[0]).length;
      for (const { id, cents, fields: own } of prescriptions) {
        const fault = faults.chance(settings.faultRate) ? injectFault(own, PHARMACY_FAULTS, faults) : undefined;
        onClaim?.({ id, cents, fault, transmission });
        const text = `\x1d${spell(own)}`;
        parts.push(text);
        bytes += text.length;
        if (++claims === lastClaim || finished()) break;
      }
      yield record(opening(parts.length - 1) + parts.join(''));
    } while (claims < lastClaim && !finished());
    yield trailer(transmissions - before + 2);
  }
}

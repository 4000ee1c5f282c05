// Reads X12 and NCPDP in their plain forms. A file that is damaged, wrapped or in another encoding cannot be recounted.
import type { Count } from './difference.js';
import { headOf, overpunched, piecesOf } from './pieces.js';

const ISA_BYTES = 106;
const LONGEST_SEGMENT = 16_384;
/** The envelope segments that may follow each one. */
const FOLLOWS: Readonly<Record<string, readonly string[]>> = {
  IEA: ['ISA'],
  ISA: ['GS'],
  GS: ['ST'],
  ST: ['SE'],
  SE: ['ST', 'GE'],
  GE: ['GS', 'IEA'],
};

/** Each segment's elements, by the first ISA's delimiters. Nothing if the file does not start with a whole ISA. */
export async function* readSegments(path: string): AsyncGenerator<string[][]> {
  const isa = await headOf(path, ISA_BYTES);
  if (!isa.startsWith('ISA') || isa.length < ISA_BYTES || isa[103] !== isa[3]) return;
  for await (const pieces of piecesOf(path, isa[105]))
    yield pieces
      .map((piece) => piece.trimStart())
      .filter((piece) => piece !== '')
      .map((piece) => piece.split(isa[3]));
}

/** The claims of an 837 file. Undefined if it cannot be recounted. */
export async function recountX12(path: string): Promise<Count | undefined> {
  const count = { units: 0, cents: 0n };
  let envelope = 'IEA';
  for await (const segments of readSegments(path)) {
    for (const elements of segments) {
      const [id, first, second = ''] = elements;
      const text = elements.join('');
      if (!/^[A-Z][A-Z\d]{1,2}$/.test(id) || text.length + elements.length > LONGEST_SEGMENT || /[\r\n]/.test(text))
        return undefined;
      if (Object.hasOwn(FOLLOWS, id)) {
        if (!FOLLOWS[envelope].includes(id) || (id === 'ST' && first !== '837')) return undefined;
        if (id === 'GS' && !/^005010X22[23]/.test(elements[8] ?? '')) return undefined;
        envelope = id;
      } else if (envelope !== 'ST') return undefined;
      if (id !== 'CLM') continue;
      const [, whole, part = ''] = /^(\d{1,11})(?:\.(\d{1,2}))?$/.exec(second) ?? [];
      if (whole === undefined) return undefined;
      count.units++;
      count.cents += BigInt(whole + part.padEnd(2, '0'));
    }
  }
  return envelope === 'IEA' && count.units > 0 ? count : undefined;
}

/** The claims of a file of D.0 billings. Undefined if it cannot be recounted. */
export async function recountNcpdp(path: string): Promise<Count | undefined> {
  const count = { units: 0, cents: 0n };
  let inBatch = false;
  for await (const pieces of piecesOf(path, '\x03')) {
    for (const piece of pieces) {
      const record = piece.replace(/[\r\n]/g, '');
      if (record === '') continue;
      const type = record.slice(1, 3);
      if (record.lastIndexOf('\x02') !== 0 || (type === '00') === inBatch) return undefined;
      inBatch = type !== '99';
      if (type === '00' || type === '99') continue;
      if (!/^.G1.{16}D0B1/.test(record)) return undefined;
      const [heading, ...claims] = record.split('\x1d');
      if (claims.length === 0 || /AM(07|11)/.test(heading)) return undefined;
      for (const claim of claims) {
        const cents = chargeOf(claim);
        if (cents === undefined) return undefined;
        count.units++;
        count.cents += cents;
      }
    }
  }
  return !inBatch && count.units > 0 ? count : undefined;
}

function chargeOf(claim: string): bigint | undefined {
  const segments = claim.split('\x1e').map((segment) => segment.split('\x1c').slice(1));
  const [claims, pricings] = ['AM07', 'AM11'].map((id) => segments.filter((fields) => fields[0] === id));
  const charges = pricings.flat().filter((field) => field.startsWith('DU'));
  const isPlain = claims.length === 1 && charges.length === 1 && charges[0].length <= 10;
  return isPlain ? overpunched(charges[0].slice(2)) : undefined;
}

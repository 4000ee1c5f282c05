// Spells flat records as the wire has them.
import { readWhole } from '../core/decimal.js';
import { withoutEndBlanks } from '../core/text.js';
import { isBlank } from '../records/record.js';
import { titleOf } from './problem.js';
import type { FieldSpec, RecordSpec } from './spec.js';
import type { Segments, Transmission } from './transmission.js';
import { KEY_BYTES, TRANSMISSION_HEADER_BYTES } from './wire.js';

export const wireRecord = (body: string): string => `\x02${body}\x03`;

/** Each field is its two-character id and its value. */
export const wireSegment = (id: string, fields: readonly string[]): string =>
  `\x1e\x1cAM${id}\x1c${fields.join('\x1c')}`;

/** A batch's header or trailer, or a transmission's header: the flat record without its key. */
export function spellFixed(spec: RecordSpec, record: Buffer, width = spec.length - KEY_BYTES): string {
  return record.toString('latin1', KEY_BYTES, KEY_BYTES + width);
}

export const spellDetailStart = (reference: string): string => `G1${reference.padEnd(10)}`;

/** What follows the reference number. It is spelled again from what was checked, so that any folding of accents holds. */
export function spellTransmission({ header, shared, claims }: Transmission): string {
  const spell = (segments: Segments): string =>
    [...segments.values()].map(({ spec, record }) => spellSegment(spec, record)).join('');
  const start = spellFixed(header.spec, header.record, TRANSMISSION_HEADER_BYTES);
  return [start + spell(shared), ...claims.map(spell)].join('\x1d');
}

/** A segment as the wire has it. `refuse` hears of whatever in the record that leaves out. */
export function spellSegment(spec: RecordSpec, record: Buffer, refuse?: (problem: string) => void): string {
  const spell = (fields: readonly FieldSpec[], shift: number): string => {
    let text = '';
    for (const field of fields) {
      const at = field.offset + shift;
      const { group } = field;
      const tag = `\x1c${field.id.slice(-2)}`;
      if (!group?.isCounter && !isBlank(record, at, at + field.length)) text += tag + spellValue(field, record, at);
      if (!group) continue;
      const stated = isBlank(record, at, at + field.length) ? 0 : readWhole(record, at, at + field.length);
      const first = group.fields[0].offset + shift;
      if (
        stated < 0 ||
        stated > group.max ||
        !isBlank(record, first + stated * group.stride, first + group.max * group.stride)
      ) {
        refuse?.(`${titleOf(field)} does not agree with the occurrences that the record has.`);
      }
      for (let occurrence = 0; occurrence < Math.min(stated, group.max); occurrence++) {
        if (group.isCounter) text += tag + (occurrence + 1);
        text += spell(group.fields, shift + occurrence * group.stride);
      }
    }
    return text;
  };
  return `\x1e${spell(spec.fields, 0)}`;
}

function spellValue({ length, picture, format }: FieldSpec, record: Buffer, at: number): string {
  const text = record.toString('latin1', at, at + length);
  // A number that stops short of its slot is not the number that its digits spell, so it is left to be refused.
  if (picture) return format ? text : text.replace(/^0+(?=.)/, '').replaceAll(' ', '?');
  return withoutEndBlanks(text);
}

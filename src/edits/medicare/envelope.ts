// The header of a set, and its agreement with the envelope.
import { quote } from '../../core/text.js';
import { CLAIMS, INQUIRIES } from '../edit.js';
import { type Check, forbidden, type MedicareEdit, onlyCodes } from './checks.js';

function agreesWithEnvelope(loop: string, inIsa: number, inGs: number): Check {
  return (watch, fail, { envelope }) =>
    watch.segment(loop, 'NM1', (segment) => {
      const [id, isa, gs] = [segment.text(9), envelope.isa.text(inIsa), envelope.gs.text(inGs)];
      if (id === isa.toUpperCase() && id === gs.toUpperCase()) return;
      const others = `ISA0${inIsa} is ${quote(isa)} and GS0${inGs} is ${quote(gs)}`;
      fail(segment, 9, `NM109 is ${quote(id)}, ${others}; all three must be the same.`);
    });
}

export const ENVELOPE_EDITS: readonly MedicareEdit[] = [
  {
    key: '1000A.NM109.envelope',
    kinds: CLAIMS,
    statuses: ['A7:153:41'],
    description: "The submitter's id is the same in ISA06, GS02 and loop 1000A.",
    check: agreesWithEnvelope('1000A', 6, 2),
  },
  {
    key: '1000B.NM109.envelope',
    kinds: CLAIMS,
    statuses: ['A7:153:40'],
    description: "The receiver's id is the same in ISA08, GS03 and loop 1000B.",
    cms: { '837P': 'X222.079.1000B.NM109.060' },
    check: agreesWithEnvelope('1000B', 8, 3),
  },
  {
    key: '2100A.NM109.envelope',
    kinds: INQUIRIES,
    statuses: ['A7:153:PR'],
    description: "The payer's id is the same in ISA08, GS03 and loop 2100A.",
    check: agreesWithEnvelope('2100A', 8, 3),
  },
  {
    key: '2100B.NM109.envelope',
    kinds: INQUIRIES,
    statuses: ['A7:153:41'],
    description: "The submitter's id is the same in ISA06, GS02 and loop 2100B.",
    check: agreesWithEnvelope('2100B', 6, 2),
  },
  {
    key: 'BHT02.original',
    kinds: CLAIMS,
    statuses: ['A7:732'],
    description: 'The set is an original (BHT02 is 00), and not a reissue.',
    check: onlyCodes('', 'BHT', 2, ['00'], 'since Medicare takes no reissued set'),
  },
  {
    key: 'BHT06.chargeable',
    kinds: CLAIMS,
    statuses: ['A7:538'],
    description: 'The set holds claims for payment (BHT06 is CH).',
    check: onlyCodes('', 'BHT', 6, ['CH'], 'since Medicare takes only claims for payment'),
  },
  {
    key: '2000A.CUR.not-allowed',
    kinds: CLAIMS,
    statuses: ['A7:681'],
    description: 'No foreign currency is named.',
    cms: { '837P': 'X222.084.2000A.CUR.010' },
    check: forbidden('2000A', 'CUR', 'Medicare takes amounts in US dollars only, so CUR must be left out.'),
  },
  {
    key: '2010AC.NM1.not-allowed',
    kinds: CLAIMS,
    statuses: ['A7:732'],
    description: 'No pay-to plan is named.',
    check: forbidden('2010AC', 'NM1', 'Medicare takes no pay-to plan, so loop 2010AC must be left out.'),
  },
];

// The 60-byte key that starts each NCPDP flat record (CR 6731).
import type { NcpdpMap, RecordSpec } from './spec.js';
import { CLAIM, KEY_BYTES } from './wire.js';

const KIND = 24;
const SEGMENT_ID = 26;
const BATCH = 29;
const REFERENCE = 36;
const GROUP = 46;
const VERSION = 47;

export interface Key {
  /** 880-K1 */
  readonly sender: string;
  /** 806-5C, of seven digits. */
  readonly batch: string;
  /** 880-K5; empty in the batch's own records. */
  readonly reference: string;
}

export function spellKey(spec: RecordSpec, { sender, batch, reference }: Key): string {
  const kind = spec.id === 'header' ? '00  ' : spec.id === 'trailer' ? '99  ' : `G1${spec.id}`;
  const version = spec.copybook.slice(-1);
  return `${sender.padEnd(KIND)}${kind}${version}${batch}${reference.padEnd(GROUP - REFERENCE)}${spec.id === CLAIM ? 'Y' : 'N'}D0`.padEnd(
    KEY_BYTES,
  );
}

export function readKey(record: Buffer): Key {
  const text = (start: number, end: number): string => record.toString('latin1', start, end).trimEnd();
  return { sender: text(0, KIND), batch: text(BATCH, REFERENCE), reference: text(REFERENCE, GROUP) };
}

/** What the key says that the record is. */
export function specOfRecord(map: NcpdpMap, record: Buffer): RecordSpec | undefined {
  const kind = String.fromCharCode(record[KIND], record[KIND + 1]);
  if (kind === 'G1') return map.get(String.fromCharCode(record[SEGMENT_ID], record[SEGMENT_ID + 1]));
  return kind === '00' ? map.get('header') : kind === '99' ? map.get('trailer') : undefined;
}

/** A sender's id may start like a CTR, but a CTR has the digits of a date here. */
export function hasNcpdpVersion(record: Buffer): boolean {
  return record[VERSION] === 0x44 && record[VERSION + 1] === 0x30;
}

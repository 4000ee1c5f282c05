// What the NCPDP map says of each record and field.
import type { Field } from '../records/layout.js';

/** A field at its first occurrence. */
export interface FieldSpec extends Field {
  readonly required: boolean;
  readonly format: 'date' | 'time' | undefined;
  readonly codes: readonly string[];
  /** 511-FB */
  readonly reject: string;
  /** The group that it stands in, if it repeats. */
  readonly parent: Group | undefined;
  /** The group that it counts. */
  group: Group | undefined;
}

export interface Group {
  /** Within its record. */
  readonly index: number;
  readonly count: FieldSpec;
  /** A counter is sent before each occurrence, with its number; a count is sent once. */
  readonly isCounter: boolean;
  readonly max: number;
  /** 511-FB, for a count that differs from the occurrences. */
  readonly reject: string;
  fields: readonly FieldSpec[];
  /** The bytes of one occurrence. */
  stride: number;
}

export interface RecordSpec {
  /** A segment's two digits, or `header` or `trailer` for the batch's. */
  readonly id: string;
  readonly copybook: string;
  readonly name: string;
  readonly reject: string;
  readonly length: number;
  /** Those outside any group. */
  readonly fields: readonly FieldSpec[];
  readonly groups: readonly Group[];
  readonly byId: ReadonlyMap<string, FieldSpec>;
  /** By the two bytes that name a field on the wire. */
  readonly byTag: ReadonlyMap<number, FieldSpec>;
  readonly where: string;
}

export type NcpdpMap = ReadonlyMap<string, RecordSpec>;

import type { FileRecord } from '../records/file-record.js';
import type { Segment } from '../x12/segment.js';
import type { Entry } from './entries.js';

/** Hears of everything in the file, whether the checks accept it or not. */
export interface Listener {
  /** Valid only during the call. */
  segment(segment: Segment): void;
  /** Gives the kind of a crossover file's segments, since it has no GS that would. */
  assume?(kind: string): void;
  /** An NCPDP segment, from the wire or from a flat file. */
  pharmacy(entry: Entry): void;
  /** One of a record file. */
  record(record: FileRecord): void;
  /** Any other record. */
  other(entry: Entry): void;
  /** If set, a flat file's X12 records go to `other` as they are stored, and not to `segment`. */
  readonly keepsRecords?: boolean;
  end(): void;
}

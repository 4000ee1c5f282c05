import type { Block, BlockVerdict } from '../balance/block-reader.js';
import type { Cents, Tally } from '../core/money.js';
import type { NcpdpSegment } from '../ncpdp/segment.js';
import type { Transmission } from '../ncpdp/transmission.js';
import type { FaultSink } from '../x12/fault.js';
import type { Guide } from '../x12/guide.js';
import type { Delimiters, Segment } from '../x12/segment.js';
import type { Watch } from '../x12/watch.js';

/** A claim, payment or inquiry, once it is known whether it is good in itself. Its envelopes may still fail. */
export interface Unit {
  readonly id: string;
  readonly cents: Cents;
  readonly line: number;
  readonly position: number;
  readonly accepted: boolean;
  /** The billing provider's NPI and the control number given, where the translation knows them. */
  readonly provider?: string;
  readonly controlNumber?: string;
  /** Each edit that rejected an 837's claim, once, whether it failed in the claim or in a level above. */
  readonly edits?: readonly string[];
}

/**
 * How a gateway follows a translation: it may add faults of its own, and it hears what became of everything. Each
 * `close` says whether the envelope was accepted.
 */
export interface Observer {
  /** The delimiters that a party wants, where they are not the usual ones. */
  delimitersFor(party: string, usual: Delimiters): Delimiters;
  /** ISA13 or GS06 for X12 that is made from a flat file. */
  nextEnvelope(): number;

  openInterchange(isa: Segment, report: FaultSink): void;
  ta1(segment: Segment): void;
  openGroup(gs: Segment, guide: Guide | undefined, report: FaultSink): void;
  /** Once for each guide in the file. */
  watch(watch: Watch, report: FaultSink): void;
  openSet(st: Segment): void;
  unit(unit: Unit): void;
  closeSet(accepted: boolean, received: Tally): void;
  closeGroup(accepted: boolean): void;
  closeInterchange(accepted: boolean): void;

  openBatch(header: NcpdpSegment, line: number): void;
  checkTransmission(transmission: Transmission, position: number): void;
  transmission(transmission: Transmission, verdict: Omit<Unit, 'id' | 'cents'>): void;
  closeBatch(accepted: boolean): void;

  /** The `ordinal`th flat block starts at this byte. One that is taken back gives up its ordinal to the next. */
  writingBlock(ordinal: number, offset: number): void;
  readRecord(record: Buffer, length: number): void;
  /** After the block's X12 or NCPDP has been written or taken back. */
  readBlock(block: Block, verdict: BlockVerdict): void;
}

import { KEY_BYTES as NCPDP_KEY_BYTES } from '../../ncpdp/wire.js';
import { KEY_BYTES, KEY_SEGMENT_ID } from '../../x12/record-plan.js';
import { Digest } from './digest.js';

/** An X12 record's key, and then the segments that make envelopes. */
const X12_ENVELOPE = /^ {6}.{4}(ISA|GS |ST |SE |GE |IEA) /;
/** The same for the header and the trailer of an NCPDP batch. */
const NCPDP_ENVELOPE = /^.{24}(00|99) {2}.{18}ND0/;
const NCPDP_KEY = /^.{46}ND0/;

export interface BlockDigests {
  /** Of every record under the CTR. Blocks that were forwarded before `content` was kept are known by this. */
  readonly exact: string;
  /** Without the envelopes, or the sequence numbers in the records' keys. */
  readonly content: string;
}

/** Tells a claims system's block that has come before, whatever its padding and line breaks. */
export class BlockDigest {
  private readonly exact = new Digest();
  private readonly content = new Digest();

  add(record: Buffer, length: number): void {
    this.exact.add(record, 0, length);
    const key = record.toString('latin1', 0, NCPDP_KEY_BYTES);
    if (X12_ENVELOPE.test(key) || NCPDP_ENVELOPE.test(key)) return;
    if (NCPDP_KEY.test(key)) this.content.add(record, NCPDP_KEY_BYTES, length);
    else {
      this.content.add(record, KEY_SEGMENT_ID, KEY_SEGMENT_ID + 3);
      this.content.add(record, KEY_BYTES, length);
    }
  }

  /** Gives the digests so far, and starts again. */
  take(): BlockDigests {
    return { exact: this.exact.take(), content: this.content.take() };
  }
}

import { type BlockHeader, buildCtr, ctrLayout, type Totals } from '../../balance/ctr.js';
import type { Spool } from '../../core/spool.js';
import { type Key, spellKey } from '../../ncpdp/key.js';
import type { NcpdpSegment } from '../../ncpdp/segment.js';
import type { RecordSpec } from '../../ncpdp/spec.js';
import type { Transmission } from '../../ncpdp/transmission.js';
import { CLAIM, KEY_BYTES, TRANSMISSION_HEADER_BYTES } from '../../ncpdp/wire.js';
import { spellDetailStart, spellFixed, spellTransmission, wireRecord } from '../../ncpdp/writer.js';
import type { Settings } from '../settings.js';

/** Where a batch's good transmissions go. Like X12, they are written on trust, and taken back if the batch fails. */
export interface BatchDestination {
  open(header: NcpdpSegment): void;
  /** Gives the claim control number, if it assigns one. */
  write(transmission: Transmission): string;
  /** `kept` is undefined where nothing goes on. */
  close(kept: KeptBatch | undefined): void;
}

export interface KeptBatch extends Pick<Totals, 'units' | 'cents'> {
  readonly trailer: NcpdpSegment;
  readonly transmissions: number;
}

/** The trailer's count is the header, the transmissions kept and the trailer. */
function recount({ trailer, transmissions }: KeptBatch): Buffer {
  const { offset = 0, length = 0 } = trailer.spec.byId.get('751') ?? {};
  trailer.record.write(String(transmissions + 2).padStart(length, '0'), offset, 'latin1');
  return trailer.record;
}

/** The claim segment goes first, since in a flat file it is what starts a claim. The rest keep the wire's order. */
function inOrder(segments: ReadonlyMap<string, NcpdpSegment>): NcpdpSegment[] {
  return [...segments.values()].sort((a, b) => Number(b.spec.id === CLAIM) - Number(a.spec.id === CLAIM));
}

export class FlatBatchDestination implements BatchDestination {
  private start = 0;
  private key: Key = { sender: '', batch: '', reference: '' };
  private header: NcpdpSegment | undefined = undefined;
  private records = 0;
  private blocks = 0;
  /** Transmissions numbered: before this batch, and with it. */
  private before = 0;
  private numbered = 0;

  constructor(
    private readonly spool: Spool,
    private readonly settings: Settings,
  ) {}

  open(header: NcpdpSegment): void {
    this.start = this.spool.size;
    this.header = header;
    this.key = { sender: header.text('880-K1'), batch: header.text('806-5C'), reference: '' };
    this.records = 0;
    this.before = this.numbered;
    this.spool.write(`${' '.repeat(ctrLayout().length)}\n`);
    this.writeRecord(header.spec, header.record, this.key);
  }

  write({ header, shared, claims, reference }: Transmission): string {
    const key = { ...this.key, reference };
    const controlNumber = this.settings.claimNumber('VMS', ++this.numbered);
    header.record.write(controlNumber, KEY_BYTES + TRANSMISSION_HEADER_BYTES, 'latin1');
    this.writeRecord(header.spec, header.record, key);
    for (const segments of [shared, ...claims])
      for (const { spec, record } of inOrder(segments)) this.writeRecord(spec, record, key);
    return controlNumber;
  }

  close(kept: KeptBatch | undefined): void {
    const { header, settings } = this;
    this.header = undefined;
    if (!header) return;
    if (!kept) {
      this.spool.truncate(this.start);
      this.numbered = this.before;
      return;
    }
    this.writeRecord(kept.trailer.spec, recount(kept), this.key);
    const totals = { records: this.records, units: kept.units, cents: kept.cents, sets: 0 };
    const numbers = [settings.claimNumber('VMS', this.before + 1), settings.claimNumber('VMS', this.numbered)] as const;
    settings.observer?.writingBlock(this.blocks + 1, this.start);
    this.spool.patch(this.start, buildCtr(this.describe(header), totals, settings.stamp, numbers));
  }

  /** The CTR's ids have 15 bytes to the batch's 24. Each record's key has the sender's whole. */
  private describe(header: NcpdpSegment): BlockHeader {
    const controlNumber = header.text('806-5C');
    return {
      type: 'NCPDP',
      direction: 'I',
      business: 'N',
      sender: header.text('880-K1').slice(0, 15),
      receiver: header.text('880-K7').slice(0, 15),
      date: header.text('880-K2'),
      time: header.text('880-K3'),
      controlNumber,
      version: 'D.0',
      usage: header.text('702'),
      trackingId: this.settings.blockId(controlNumber, ++this.blocks),
    };
  }

  private writeRecord(spec: RecordSpec, record: Buffer, key: Key): void {
    const { spool } = this;
    const at = spool.reserve(spec.length + 1);
    record.copy(spool.buffer, at);
    spool.buffer.write(spellKey(spec, key), at, 'latin1');
    spool.buffer[at + spec.length] = 0x0a;
    spool.used = at + spec.length + 1;
    this.records++;
  }
}

export class WireBatchDestination implements BatchDestination {
  private start: number | undefined = undefined;

  constructor(private readonly spool: Spool) {}

  open({ spec, record }: NcpdpSegment): void {
    this.start = this.spool.size;
    this.spool.write(wireRecord(spellFixed(spec, record)));
  }

  write(transmission: Transmission): string {
    this.spool.write(wireRecord(spellDetailStart(transmission.reference) + spellTransmission(transmission)));
    return '';
  }

  close(kept: KeptBatch | undefined): void {
    if (this.start === undefined) return;
    if (kept) this.spool.write(wireRecord(spellFixed(kept.trailer.spec, recount(kept))));
    else this.spool.truncate(this.start);
    this.start = undefined;
  }
}

// Puts finished pharmacy claims into batches.
import type { Stamp } from '../../core/dates.js';
import type { Spool } from '../../core/spool.js';
import { NcpdpRecord } from '../../ncpdp/record.js';
import type { NcpdpMap, RecordSpec } from '../../ncpdp/spec.js';
import { spellDetailStart, spellFixed, wireRecord } from '../../ncpdp/writer.js';
import type { Addressing, ClaimWriter } from '../claim-format.js';

export const blankRecord = (map: NcpdpMap, id: string): NcpdpRecord => new NcpdpRecord(map.get(id) as RecordSpec);

/** With no receiver yet. */
export function batchHeader(map: NcpdpMap, sender: string, number: string, stamp: Stamp, usage: string): NcpdpRecord {
  return blankRecord(map, 'header').set({
    '880-K6': 'T',
    '880-K1': sender,
    '806-5C': number,
    '880-K2': stamp.date,
    '880-K3': stamp.time.slice(0, 4),
    '702': usage,
    '102-A2': '12',
  });
}

/** With no message yet. Its count takes in the header and itself. */
export function batchTrailer(map: NcpdpMap, number: string, transmissions: number): NcpdpRecord {
  return blankRecord(map, 'trailer').set({ '806-5C': number, '751': String(transmissions + 2) });
}

export class BatchWriter implements ClaimWriter<string> {
  private set = { reference: '', number: '' };
  private transmissions = 0;

  constructor(
    private readonly map: NcpdpMap,
    private readonly spool: Spool,
    private readonly addressing: Addressing,
  ) {}

  openSet(reference: string, number: string): void {
    const { insurer, contractor, usage, stamp } = this.addressing;
    this.set = { reference, number };
    this.transmissions = 0;
    this.writeFixed(batchHeader(this.map, contractor, number, stamp, usage).set({ '880-K7': insurer.receiverId }));
  }

  write(transmission: string): void {
    this.spool.write(wireRecord(spellDetailStart(String(++this.transmissions).padStart(10, '0')) + transmission));
  }

  closeSet(): void {
    const { reference, number } = this.set;
    this.writeFixed(batchTrailer(this.map, number, this.transmissions).set({ '504-F4': reference }));
  }

  end(): void {}

  private writeFixed({ spec, bytes }: NcpdpRecord): void {
    this.spool.write(wireRecord(spellFixed(spec, bytes)));
  }
}

// How each kind of block is recounted, from its records alone.
import { specOfRecord } from '../ncpdp/key.js';
import { expandRecord, loadNcpdpMap } from '../ncpdp/map.js';
import type { NcpdpMap } from '../ncpdp/spec.js';
import { CLAIM, PRICING } from '../ncpdp/wire.js';
import type { RecordLayout } from '../records/layout.js';
import { readCents } from '../records/record.js';
import { type Guide, loadGuide } from '../x12/guide.js';
import { findByControl } from '../x12/kinds.js';
import { codeOf } from '../x12/packed-code.js';
import { recordCode } from '../x12/record-decoder.js';
import { ST } from '../x12/segment.js';
import type { Ctr, Totals } from './ctr.js';

export interface Counter {
  /** Undefined for NCPDP. */
  readonly guide: Guide | undefined;
  count(record: Buffer, totals: Totals): void;
  layoutOf(record: Buffer): RecordLayout | undefined;
}

export class Counters {
  private readonly known = new Map<string, Counter>();
  private ncpdp: Counter | undefined = undefined;

  constructor(private readonly layouts: string | undefined) {}

  /** Undefined if CTR02 and CTR04 name no kind of block. */
  find(ctr: Ctr): Counter | undefined {
    return this.of(ctr.text('CTR02'), ctr.text('CTR04'));
  }

  of(type: string, business: string): Counter | undefined {
    if (type === 'NCPDP') {
      this.ncpdp ??= ncpdpCounter(loadNcpdpMap(this.layouts));
      return this.ncpdp;
    }
    const transaction = findByControl(type, business);
    if (!transaction) return undefined;
    const counter = this.known.get(transaction.kind) ?? x12Counter(loadGuide(transaction, this.layouts));
    this.known.set(transaction.kind, counter);
    return counter;
  }
}

function x12Counter(guide: Guide): Counter {
  const { segment = '', loop, charge } = guide.unit ?? {};
  const unit = codeOf(segment);
  const amount = charge ? guide.records.get(unit)?.slotsAt[charge][0]?.field : undefined;
  return {
    guide,
    count(record: Buffer, totals: Totals): void {
      const code = recordCode(record);
      if (code === ST) totals.sets++;
      if (code !== unit || (loop !== undefined && record.toString('latin1', 0, 6).trimEnd() !== loop)) return;
      totals.units++;
      if (amount) totals.cents += readCents(record, amount) ?? 0n;
    },
    layoutOf: (record: Buffer): RecordLayout | undefined => guide.records.get(recordCode(record))?.layout,
  };
}

function ncpdpCounter(map: NcpdpMap): Counter {
  const amount = map.get(PRICING)?.byId.get('430-DU');
  return {
    guide: undefined,
    count(record: Buffer, totals: Totals): void {
      const id = specOfRecord(map, record)?.id;
      if (id === CLAIM) totals.units++;
      if (id === PRICING && amount) totals.cents += readCents(record, amount) ?? 0n;
    },
    layoutOf(record: Buffer): RecordLayout | undefined {
      const spec = specOfRecord(map, record);
      return spec && expandRecord(spec);
    },
  };
}

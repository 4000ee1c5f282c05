// Writes paid pharmacy claims as a crossover batch: a transmission for each, with Medicare as its last other payer.
import { type Cents, formatCents } from '../core/money.js';
import { batchHeader, batchTrailer, blankRecord } from '../crossover/ncpdp/writer.js';
import type { Key } from '../ncpdp/key.js';
import type { NcpdpRecord } from '../ncpdp/record.js';
import type { NcpdpMap } from '../ncpdp/spec.js';
import { CLAIM, COB } from '../ncpdp/wire.js';
import type { CrossoverBlock } from './crossover-block.js';
import { type Claim, paymentOf } from './remittance.js';

const MAX_OTHER_PAYERS = 9;
const BATCH_DIGITS = 7;

export class PharmacyCrossover {
  private readonly key: Key;
  private transmissions = 0;

  constructor(
    private readonly block: CrossoverBlock,
    private readonly map: NcpdpMap,
  ) {
    const { parties, stamp, controlNumber } = block.answer;
    this.key = { sender: parties.payer, batch: controlNumber.slice(-BATCH_DIGITS), reference: '' };
    const header = batchHeader(map, parties.payer, this.key.batch, stamp, parties.usage);
    block.write(header.keyed(this.key));
  }

  /** `records` are the transmission's header, the segments that its claims share, and the claim's own. */
  add(claim: Claim, records: readonly NcpdpRecord[]): void {
    const own = new Map(records.map((record) => [record.spec.id, record.copy()]));
    const others = own.get(COB) ?? blankRecord(this.map, COB);
    const at = Number(others.text('337-4C'));
    if (at === MAX_OTHER_PAYERS) return;
    own.set(COB, this.addMedicare(others, at, claim, paymentOf(claim)));
    own.get('00')?.set({ '109-A9': '1' });
    own.get(CLAIM)?.set({ '308-C8': '2' });
    const key = { ...this.key, reference: String(++this.transmissions).padStart(10, '0') };
    for (const record of own.values()) this.block.write(record.keyed(key));
    this.block.countClaim(claim.charge);
  }

  end(): void {
    const trailer = batchTrailer(this.map, this.key.batch, this.transmissions);
    this.block.write(trailer.keyed(this.key));
  }

  private addMedicare(others: NcpdpRecord, at: number, { controlNumber, charge }: Claim, paid: Cents): NcpdpRecord {
    const { parties, stamp } = this.block.answer;
    const payer = { '338-5C': `0${at + 1}`, '339-6C': '99', '340-7C': parties.payer.slice(0, 10) };
    const payment = { '341-HB': '1', '342-HC': '07', '431-DV': formatCents(paid) };
    const coinsurance = { '353-NR': '1', '351-NP': '07', '352-NQ': formatCents(charge - paid) };
    const adjudication = { '443-E8': stamp.date, '993-A7': controlNumber, ...payment, ...coinsurance };
    return others.set({ '337-4C': String(at + 1), ...payer, ...adjudication }, at);
  }
}

// Reads the batches of an NCPDP crossover flat file, a claim at a time.
import { plural, quote } from '../../core/text.js';
import { type Key, readKey, specOfRecord } from '../../ncpdp/key.js';
import { layoutProblem, NcpdpRecord } from '../../ncpdp/record.js';
import type { NcpdpMap } from '../../ncpdp/spec.js';
import { CLAIM, COB, KEY_BYTES, PRICING } from '../../ncpdp/wire.js';
import { type ClaimFault, type ClaimReader, type ClaimSink, MISCOUNTED } from '../claim-format.js';
import { factsOf, faultOf, type PharmacyClaim } from './claim.js';

const STRUCTURE = 'NCPDP.flat.structure';

interface Batch {
  readonly header: NcpdpRecord;
  readonly key: Key;
  readonly line: number;
  transmissions: number;
}

/** The records of a claim, or those that a transmission's claims share. */
class Part {
  readonly records = new Map<string, NcpdpRecord>();
  readonly lines = new Map<string, number>();
  fault: ClaimFault | undefined = undefined;
  cents = 0n;

  constructor(
    readonly line: number,
    /** 880-K5 */
    readonly reference: string,
  ) {}

  add(record: NcpdpRecord, line: number, problem: string | undefined): void {
    const { id, name } = record.spec;
    if (problem) this.fault ??= faultOf(`NCPDP.${id}.layout`, problem, line, id);
    if (id === PRICING) this.cents += record.cents('430-DU') ?? 0n;
    if (this.records.has(id)) {
      this.fault ??= faultOf(`NCPDP.${id}.repeated`, `Segment ${id} (${name}) is sent twice.`, line, id);
      return;
    }
    this.records.set(id, record);
    this.lines.set(id, line);
  }
}

export class PharmacyReader implements ClaimReader {
  private batch: Batch | undefined = undefined;
  private shared: Part | undefined = undefined;
  private own: Part | undefined = undefined;

  constructor(
    private readonly map: NcpdpMap,
    private readonly sink: ClaimSink<PharmacyClaim>,
  ) {}

  record(bytes: Buffer, length: number, line: number): void {
    const spec = specOfRecord(this.map, bytes);
    const key = readKey(bytes);
    const { batch, sink } = this;
    if (!spec) {
      sink.refuse(STRUCTURE, "This record's key names no NCPDP record.", line);
    } else if (spec.id === 'header') {
      this.end();
      this.batch = { header: new NcpdpRecord(spec, bytes), key, line, transmissions: 0 };
    } else if (!batch) {
      sink.refuse(STRUCTURE, 'This record has no batch header before it.', line);
    } else {
      if (key.sender !== batch.key.sender || key.batch !== batch.key.batch)
        sink.refuse(STRUCTURE, "This record's key has another batch's sender or number.", line);
      const record = new NcpdpRecord(spec, bytes);
      if (spec.id === 'trailer') this.readTrailer(batch, record, line);
      else this.readDetail(batch, record, key, line, layoutProblem(spec, bytes, length));
    }
  }

  end(): void {
    if (!this.batch) return;
    const message = 'This batch has no trailer (99), so it is probably cut off.';
    this.sink.refuse('NCPDP.trailer.missing', message, this.batch.line);
    this.closeBatch(this.batch, '');
  }

  private readDetail(batch: Batch, record: NcpdpRecord, key: Key, line: number, problem: string | undefined): void {
    const { id } = record.spec;
    if (id === '00') {
      this.closeTransmission(batch);
      this.shared = new Part(line, key.reference);
      batch.transmissions++;
    }
    // With its own header lost, a claim would go out as the last patient's.
    if (key.reference !== this.shared?.reference)
      this.sink.refuse(STRUCTURE, 'This segment has no transmission header (00) of its own before it.', line);
    if (id === CLAIM) {
      this.closeClaim(batch);
      this.own = new Part(line, key.reference);
    }
    (this.own ?? this.shared)?.add(record, line, problem);
  }

  private readTrailer(batch: Batch, trailer: NcpdpRecord, line: number): void {
    const [number, expected] = [trailer.text('806-5C'), batch.header.text('806-5C')];
    const [count, records] = [trailer.text('751'), batch.transmissions + 2];
    if (number !== expected) {
      const message = `The trailer's batch number is ${quote(number)}, but the header has ${quote(expected)}.`;
      this.sink.refuse('NCPDP.806-5C.match', message, line);
    }
    if (Number(count) !== records) {
      const found = `${plural(batch.transmissions, 'transmission')}, which with its header and trailer is ${records}`;
      this.sink.refuse(MISCOUNTED, `The trailer's count is ${quote(count)}, but the batch has ${found}.`, line);
    }
    this.closeBatch(batch, trailer.text('504-F4'));
  }

  private closeBatch(batch: Batch, reference: string): void {
    const { header, line } = batch;
    this.closeTransmission(batch);
    this.batch = undefined;
    const [controlNumber, contractor, cobaId] = ['806-5C', '880-K1', '880-K7'].map((id) => header.text(id));
    this.sink.closeSet({ line, controlNumber, contractor, cobaId, reference, isTest: header.text('702') === 'T' });
  }

  private closeTransmission(batch: Batch): void {
    if (this.shared && !this.own)
      this.sink.refuse(STRUCTURE, 'This transmission has no claim segment (07).', this.shared.line);
    this.closeClaim(batch);
    this.shared = undefined;
  }

  private closeClaim({ header }: Batch): void {
    const { own, shared = new Part(0, '') } = this;
    if (!own) return;
    this.own = undefined;
    const parts = { shared: shared.records, own: own.records, contractor: header.text('880-K1') };
    const fault = shared.fault ?? own.fault ?? chargeFault(own);
    this.sink.claim({
      ...parts,
      ...factsOf(parts),
      line: own.line,
      lines: new Map([...shared.lines, ...own.lines]),
      cents: own.cents,
      content: [...shared.records.values(), ...own.records.values()].map(contentOf).sort().join('\n'),
      adjudication: own.records.get(COB)?.bytes.toString('latin1', KEY_BYTES).trimEnd() ?? '',
      ...(fault && { fault }),
    });
  }
}

/** The charge is what the file balances by, so it is never taken from the original. */
function chargeFault({ records, lines, line }: Part): ClaimFault | undefined {
  const pricing = records.get(PRICING);
  if (pricing?.cents('430-DU') !== undefined) return undefined;
  const message = '430-DU (Gross Amount Due) is missing, or is not a number.';
  return faultOf('NCPDP.430-DU.required', message, lines.get(PRICING) ?? line, PRICING, pricing?.text('430-DU'));
}

/** How many claims share a transmission is no part of any of them. */
function contentOf(record: NcpdpRecord): string {
  const { bytes } = record.spec.id === '00' ? record.copy().set({ '109-A9': '' }) : record;
  return bytes.toString('latin1', KEY_BYTES).trimEnd();
}

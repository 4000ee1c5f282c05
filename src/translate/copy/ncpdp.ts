import { decodeText } from '../../core/text.js';
import { Splitter, type WireSink } from '../../ncpdp/splitter.js';
import { bytesOf, keyOf, type Order } from './order.js';

/** Counts batches and records as BatchReader does. */
export class BatchCopier implements WireSink {
  private readonly splitter = new Splitter(this);
  private batch = 0;
  private position = 0;
  private header: string | undefined = undefined;
  private readonly transmissions = new Map<string, string>();

  constructor(private readonly order: Order) {}

  get stopped(): boolean {
    return this.splitter.stopped || this.order.isFilled;
  }

  write(chunk: Buffer): void {
    this.splitter.write(chunk);
  }

  end(): void {
    this.splitter.end();
    this.closeBatch('');
  }

  warn(): void {}

  abort(): void {
    this.closeBatch('');
  }

  unframed(): void {
    this.position++;
  }

  record(bytes: Buffer): void {
    const kind = bytes.toString('latin1', 0, 2);
    const key = keyOf(this.batch, ++this.position);
    if (kind === '00') {
      this.closeBatch('');
      this.header = bytes.toString('latin1');
      this.batch++;
      this.position = 1;
    } else if (kind === '99') {
      this.closeBatch(bytes.toString('latin1', 19));
    } else if (kind === 'G1' && this.order.keys.has(key)) {
      this.transmissions.set(key, bytes.toString('latin1'));
    }
  }

  /** `message` is the trailer's 504-F4. Its 806-5C is the header's, and its 751 counts three records. */
  private closeBatch(message: string): void {
    const { header } = this;
    this.header = undefined;
    for (const [key, transmission] of header === undefined ? [] : this.transmissions) {
      const records = [header ?? '', transmission, `99${header?.slice(27, 34)}0000000003${message.padEnd(35)}`];
      this.order.copies.set(key, {
        format: 'ncpdp',
        bytes: bytesOf(records.map((record) => `\x02${record}\x03`).join('')),
        segments: records.map((record) => decodeText(bytesOf(record))),
      });
    }
    this.transmissions.clear();
  }
}

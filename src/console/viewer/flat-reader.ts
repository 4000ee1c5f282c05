import type { Counter, Counters } from '../../balance/counters.js';
import { ctrLayout } from '../../balance/ctr.js';
import { hasNcpdpVersion } from '../../ncpdp/key.js';
import type { RecordLayout } from '../../records/layout.js';
import { readDecimal, readText } from '../../records/record.js';
import type { Framing } from '../../records/record-reader.js';
import { RecordReader, type RecordSink } from '../../records/record-reader.js';
import { ctrOf } from '../../site/blocks.js';
import { findStructure } from '../../x12/dictionary.js';
import { type Listener, type Place, type Reader, type Row, START } from './reader.js';

const LF = 0x0a;

const isCtr = (record: Buffer): boolean =>
  record[0] === 0x43 && record.toString('latin1', 0, 3) === 'CTR' && !hasNcpdpVersion(record);

/** Only a file of plain lines is resumed; one in a mainframe's framing is read from its start. */
export class FlatReader implements Reader, RecordSink {
  private readonly records: RecordReader;
  private readonly isPlain: boolean;
  private counter: Counter | undefined = undefined;
  private unread: Buffer = Buffer.alloc(0);
  private linesBefore = 0;
  private isBetweenRecords = true;
  private lines = 0;

  constructor(
    private readonly framing: Framing,
    private readonly counters: Counters,
    private readonly listener: Listener,
    readonly place: Place = { ...START },
  ) {
    this.records = new RecordReader(framing, this);
    this.isPlain = framing.form === 'lines' && !framing.ebcdic;
  }

  get stopped(): boolean {
    return this.records.stopped;
  }

  write(chunk: Buffer): void {
    const bytes = Buffer.concat([this.unread, chunk]);
    const end = this.isPlain ? bytes.lastIndexOf(LF) + 1 : 0;
    const whole = bytes.subarray(0, end || bytes.length);
    this.isBetweenRecords = end > 0;
    this.unread = Buffer.from(bytes.subarray(whole.length));
    if (this.isPlain) this.lines += whole.toString('latin1').match(/\r\n?|\n/g)?.length ?? 0;
    this.records.write(whole);
  }

  end(): void {
    this.records.write(this.unread);
    this.records.end();
  }

  abort(): void {}

  bookmark(): ((listener: Listener) => Reader) | undefined {
    if (!this.isBetweenRecords) return undefined;
    const { counter, unread } = this;
    const [place, lines] = [{ ...this.place }, this.linesBefore + this.lines];
    return (listener) => {
      const reader = new FlatReader(this.framing, this.counters, listener, { ...place });
      [reader.counter, reader.unread, reader.linesBefore] = [counter, unread, lines];
      return reader;
    };
  }

  layoutOf(record: Buffer): RecordLayout | undefined {
    return isCtr(record) ? ctrLayout() : this.counter?.layoutOf(record);
  }

  record(record: Buffer, length: number, number: number): void {
    if (isCtr(record)) this.counter = this.counters.find(ctrOf(record.toString('latin1', 0, ctrLayout().length)));
    this.place.index++;
    this.place.line = this.linesBefore + number;
    this.listener(
      this.place,
      () => this.layoutOf(record)?.id ?? '',
      () => this.rowOf(record, length),
    );
  }

  private rowOf(record: Buffer, length: number): Row {
    const { id = '', fields = [] } = this.layoutOf(record) ?? {};
    const loop = this.counter?.guide?.nodes.find(
      (node) => node.isLoop && node.parent && node.id === record.toString('latin1', 0, 6).trimEnd(),
    );
    return {
      ...this.place,
      id,
      name: isCtr(record) ? 'Control Record' : (findStructure(id)?.name ?? ''),
      loops: loop ? [{ id: loop.id, name: loop.name }] : [],
      opensLoop: loop?.isLoop === true && loop.children[0].id === id,
      text: record.toString('latin1', 0, length),
      elements: fields.map((field) => ({
        id: field.id,
        name: field.name,
        value: readDecimal(record, field) ?? readText(record, field),
      })),
    };
  }
}

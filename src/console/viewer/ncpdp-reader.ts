import { decodeText } from '../../core/text.js';
import { tagOf } from '../../ncpdp/map.js';
import type { NcpdpMap } from '../../ncpdp/spec.js';
import { Splitter, type WireSink } from '../../ncpdp/splitter.js';
import { DETAIL_BYTES, ETX, KEY_BYTES, showSeparators } from '../../ncpdp/wire.js';
import { type Listener, type Place, type Reader, type Row, START } from './reader.js';

const KINDS = new Map([
  ['00', { name: 'Batch Header', spec: 'header', start: 0 }],
  ['G1', { name: 'Transmission', spec: '00', start: DETAIL_BYTES }],
  ['99', { name: 'Batch Trailer', spec: 'trailer', start: 0 }],
]);

/** Counts batches and records as BatchReader does. */
export class NcpdpReader implements Reader, WireSink {
  private readonly splitter = new Splitter(this);
  /** What follows the last ETX is kept back, so that the splitter holds nothing between chunks. */
  private unread: Buffer = Buffer.alloc(0);
  private isBetweenRecords = true;
  private breaks = 0;

  constructor(
    private readonly map: NcpdpMap,
    private readonly listener: Listener,
    readonly place: Place = { ...START },
    private readonly linesBefore = 0,
  ) {}

  get stopped(): boolean {
    return this.splitter.stopped;
  }

  write(chunk: Buffer): void {
    const bytes = Buffer.concat([this.unread, chunk]);
    const end = bytes.lastIndexOf(ETX) + 1;
    const whole = bytes.subarray(0, end || bytes.length);
    this.isBetweenRecords = end > 0;
    this.unread = Buffer.from(bytes.subarray(whole.length));
    this.breaks += whole.toString('latin1').match(/\r\n?|\n/g)?.length ?? 0;
    this.splitter.write(whole);
  }

  end(): void {
    this.splitter.write(this.unread);
    this.splitter.end();
  }

  warn(): void {}

  abort(): void {}

  bookmark(): ((listener: Listener) => Reader) | undefined {
    if (!this.isBetweenRecords) return undefined;
    const [place, lines, unread] = [{ ...this.place }, this.linesBefore + this.breaks, this.unread];
    return (listener) => {
      const reader = new NcpdpReader(this.map, listener, { ...place }, lines);
      reader.unread = unread;
      return reader;
    };
  }

  unframed(bytes: Buffer, line: number): void {
    this.record(bytes, line);
  }

  record(bytes: Buffer, line: number): void {
    const { place } = this;
    const id = bytes.toString('latin1', 0, 2);
    place.index++;
    place.line = this.linesBefore + line;
    if (id === '00') [place.sets, place.position] = [place.sets + 1, 1];
    else if (place.position > 0) place.position++;
    this.listener(
      place,
      () => id,
      () => this.rowOf(id, decodeText(bytes)),
    );
    if (id === '99') place.position = 0;
  }

  private rowOf(id: string, text: string): Row {
    const kind = KINDS.get(id);
    const [fixed, ...segments] = text.replaceAll('\x1d', '').split('\x1e');
    const head = (this.map.get(kind?.spec ?? '')?.fields ?? []).map(({ id, name, offset, length }) => {
      const start = (kind?.start ?? 0) + offset - KEY_BYTES;
      return { id, name, value: fixed.slice(start, start + length).trim() };
    });
    const body = segments.flatMap((segment) => {
      const fields = segment.split('\x1c').filter(Boolean);
      const spec = this.map.get(fields[0]?.slice(2) ?? '');
      return fields.map((field) => {
        const known = spec?.byTag.get(tagOf(field.charCodeAt(0), field.charCodeAt(1)));
        return { id: known?.id ?? field.slice(0, 2), name: known?.name ?? '', value: field.slice(2) };
      });
    });
    const name = kind?.name ?? '';
    return {
      ...this.place,
      id,
      name,
      loops: [],
      opensLoop: false,
      text: showSeparators(text),
      elements: [...head, ...body],
    };
  }
}

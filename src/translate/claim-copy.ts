// The store-and-forward copy: one claim of a file, in the sender's own bytes, with envelopes of its own.
import { decodeText } from '../core/text.js';
import { Splitter, type WireSink } from '../ncpdp/splitter.js';
import { readHeader } from '../x12/header.js';
import { findTransaction } from '../x12/kinds.js';
import { CLM, GE, GS, HL, IEA, ISA, SE, type Segment, ST, STANDARD_DELIMITERS } from '../x12/segment.js';
import { type SegmentSink, Tokenizer } from '../x12/tokenizer.js';
import { Input, type Source } from './input.js';

/** Where a translation met a claim. */
export interface ClaimPlace {
  /** Its transaction set or NCPDP batch in the file, from 1. */
  readonly set: number;
  /** Its CLM in the set, or its transmission in the batch, from 1. */
  readonly position: number;
}

export interface ClaimCopy {
  readonly format: 'x12' | 'ncpdp';
  readonly bytes: Buffer;
  /** The same as text: each segment with its terminator, or each record without its STX and ETX. */
  readonly segments: readonly string[];
}

/** HL03 of the billing provider, the subscriber and the patient. */
const LEVELS = ['20', '22', '23'];

const keyOf = (set: number, position: number): string => `${set}/${position}`;
const bytesOf = (text: string): Buffer => Buffer.from(text, 'latin1');

/** Copies claims out of an 837 or NCPDP file in one pass. A place that holds no claim gives undefined. */
export async function copyClaims(source: Source, places: readonly ClaimPlace[]): Promise<(ClaimCopy | undefined)[]> {
  const input = await Input.open(source);
  try {
    const order = new Order(places);
    await input.pump(input.content.format === 'ncpdp' ? new BatchCopier(order) : new InterchangeCopier(order));
    return places.map(({ set, position }) => order.copies.get(keyOf(set, position)));
  } finally {
    await input.close();
  }
}

class Order {
  readonly copies = new Map<string, ClaimCopy>();
  readonly sets: ReadonlySet<number>;
  readonly keys: ReadonlySet<string>;

  constructor(places: readonly ClaimPlace[]) {
    this.sets = new Set(places.map(({ set }) => set));
    this.keys = new Set(places.map(({ set, position }) => keyOf(set, position)));
  }

  get isFilled(): boolean {
    return this.copies.size === this.keys.size;
  }
}

/** Counts sets and segments as InterchangeReader does. Segments are Latin-1 strings of their bytes, with no terminator. */
class InterchangeCopier implements SegmentSink {
  private readonly tokenizer = new Tokenizer(this);
  private delimiters = STANDARD_DELIMITERS;
  private lineBreak: string | undefined = undefined;
  private isa = { text: '', line: 0 };
  private hasLines = false;
  /** Undefined outside a group, and in one whose sets are not read. */
  private gs: string | undefined = undefined;
  private set = 0;
  /** 0 outside a set that is wanted. */
  private position = 0;
  private header: string[] = [];
  private levels: { readonly depth: number; readonly segments: string[] }[] = [];
  private claim: { readonly key: string; readonly segments: string[] } | undefined = undefined;
  /** Where the next segment belongs; undefined in a claim that is not wanted. */
  private open: string[] | undefined = undefined;

  constructor(private readonly order: Order) {}

  get stopped(): boolean {
    return this.tokenizer.stopped || this.order.isFilled;
  }

  write(chunk: Buffer): void {
    this.lineBreak ??= chunk.includes('\r\n') ? '\r\n' : '\n';
    this.tokenizer.write(chunk);
  }

  end(): void {
    this.tokenizer.end();
    this.closeClaim();
  }

  notice(): void {}

  abort(): void {
    this.closeClaim();
  }

  segment(segment: Segment): void {
    const { code } = segment;
    if (code === SE || code === ST || code === GE || code === GS || code === IEA || code === ISA)
      this.readEnvelope(segment);
    else if (this.position > 0) this.readContent(segment);
  }

  private readEnvelope(segment: Segment): void {
    const { code } = segment;
    this.closeClaim();
    this.position = 0;
    if (code === ISA) {
      this.delimiters = readHeader(`${this.tokenizer.raw.toString('latin1')}\n`)?.delimiters ?? STANDARD_DELIMITERS;
      this.isa = { text: this.text(), line: segment.line };
    }
    if (code === GS) this.hasLines = segment.line > this.isa.line;
    if (code !== ST && code !== SE)
      this.gs = code === GS && findTransaction(segment.whole(1), segment.whole(8)) ? this.text() : undefined;
    if (code !== ST || this.gs === undefined || !this.order.sets.has(++this.set)) return;
    this.position = 1;
    this.open = this.header = [this.text()];
    this.levels = [];
  }

  private readContent(segment: Segment): void {
    this.position++;
    if (segment.code === HL) {
      this.closeClaim();
      const known = LEVELS.indexOf(segment.whole(3));
      const depth = known < 0 ? LEVELS.length : known;
      this.open = [];
      this.levels = [...this.levels.filter((level) => level.depth < depth), { depth, segments: this.open }];
    } else if (segment.code === CLM) {
      this.closeClaim();
      const key = keyOf(this.set, this.position);
      this.claim = this.order.keys.has(key) ? { key, segments: [] } : undefined;
      this.open = this.claim?.segments;
    }
    this.open?.push(this.text());
  }

  /** The segment in hand, less the line breaks of a file that was wrapped. */
  private text(): string {
    const { terminator } = this.delimiters;
    const text = this.tokenizer.raw.toString('latin1').replace(/[\r\n]/g, '');
    return text.endsWith(terminator) ? text.slice(0, -terminator.length) : text;
  }

  private closeClaim(): void {
    const { claim, header, levels, gs = '', lineBreak = '\n' } = this;
    if (!claim) return;
    this.claim = undefined;
    const { element, terminator } = this.delimiters;
    const trailer = (id: string, count: number, opener: string, number: number): string =>
      [id, count, opener.split(element)[number] ?? ''].join(element);
    const renumbered = levels.flatMap(({ segments: [hl, ...rest] }, at) => {
      const [id, , , level = '', , ...extra] = hl.split(element);
      return [[id, at + 1, at || '', level, at + 1 < levels.length ? 1 : 0, ...extra].join(element), ...rest];
    });
    const set = [...header, ...renumbered, ...claim.segments];
    const trailers = [
      trailer('SE', set.length + 1, header[0], 2),
      trailer('GE', 1, gs, 6),
      trailer('IEA', 1, this.isa.text, 13),
    ];
    const endsWithBreak = terminator === '\n';
    const segments = [this.isa.text, gs, ...set, ...trailers].map((text) => (endsWithBreak ? text : text + terminator));
    const lineEnd = endsWithBreak || this.hasLines ? lineBreak : '';
    this.order.copies.set(claim.key, {
      format: 'x12',
      bytes: bytesOf(segments.join(lineEnd) + lineEnd),
      segments: segments.map((text) => decodeText(bytesOf(text))),
    });
  }
}

/** Counts batches and records as BatchReader does. */
class BatchCopier implements WireSink {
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

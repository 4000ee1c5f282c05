import { decodeText } from '../../core/text.js';
import { readHeader } from '../../x12/header.js';
import { findTransaction } from '../../x12/kinds.js';
import { CLM, GE, GS, HL, IEA, ISA, SE, type Segment, ST, STANDARD_DELIMITERS } from '../../x12/segment.js';
import { type SegmentSink, Tokenizer } from '../../x12/tokenizer.js';
import { bytesOf, keyOf, type Order } from './order.js';

/** HL03 of the billing provider, the subscriber and the patient. */
const LEVELS = ['20', '22', '23'];

/** Counts sets and segments as InterchangeReader does. Segments are Latin-1 strings of their bytes, with no terminator. */
export class InterchangeCopier implements SegmentSink {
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

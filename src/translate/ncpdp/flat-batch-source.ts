import type { Block, BlockSink, BlockVerdict } from '../../balance/block-reader.js';
import { type Key, readKey, specOfRecord } from '../../ncpdp/key.js';
import { SYNTAX_ERROR } from '../../ncpdp/map.js';
import type { Problem } from '../../ncpdp/problem.js';
import { layoutProblem } from '../../ncpdp/record.js';
import type { RecordSpec } from '../../ncpdp/spec.js';
import { MAX_WIRE_RECORD_BYTES } from '../../ncpdp/splitter.js';
import { CLAIM, KEY_BYTES, TRANSMISSION_HEADER_BYTES } from '../../ncpdp/wire.js';
import { spellDetailStart, spellFixed, spellSegment } from '../../ncpdp/writer.js';
import type { BatchReader } from './batch-reader.js';

const DAMAGED = 'FLAT FILE IS DAMAGED';

interface Detail {
  text: string;
  readonly key: Key;
  readonly line: number;
  readonly problems: Problem[];
}

/** Turns the records of an NCPDP block into wire records, which are then checked as a partner's would be. */
export class FlatBatchSource implements BlockSink {
  private detail: Detail | undefined = undefined;
  /** The trailer waits for the block's recount, since it is what lets the batch through. */
  private trailer: { readonly text: string; readonly line: number } | undefined = undefined;
  private records = 0;
  /** The key of the block's first record. */
  private first: Key | undefined = undefined;
  private damaged = false;

  constructor(private readonly reader: BatchReader) {}

  record(_: Block, record: Buffer, length: number, line: number): void {
    const spec = specOfRecord(this.reader.map, record);
    if (!spec) {
      this.refuse(line, "This record's key names no NCPDP record.");
      return;
    }
    if (this.trailer || (spec.id === 'header' && this.records > 0)) {
      this.refuse(line, 'A block holds one batch, from header to trailer; another needs a CTR of its own.');
    }
    const key = readKey(record);
    this.first ??= key;
    if (!this.damaged && (key.sender !== this.first.sender || key.batch !== this.first.batch)) {
      this.refuse(line, "This record's key has another batch's sender or number.");
    }
    if (spec.id === 'header' || spec.id === 'trailer') {
      this.readEnvelope(spec, record, length, line);
      return;
    }
    if (spec.id === '00') {
      this.flush();
      this.detail = {
        text: spellDetailStart(key.reference) + spellFixed(spec, record, TRANSMISSION_HEADER_BYTES),
        key,
        line,
        problems: [],
      };
    }
    if (this.detail) this.extend(this.detail, spec, record, length, key);
    else this.refuse(line, 'This segment has no transmission header (00) before it.');
  }

  closeBlock(_: Block, verdict: BlockVerdict): void {
    this.flush();
    if (verdict !== 'balanced' || this.damaged) this.reader.fail(DAMAGED);
    if (this.trailer) {
      const { text, line } = this.trailer;
      const count = String(this.records + 1).padStart(10, '0');
      this.reader.record(Buffer.from(text.slice(0, 9) + count + text.slice(19), 'latin1'), line, true);
    }
    this.reader.end();
    this.trailer = undefined;
    this.records = 0;
    this.first = undefined;
    this.damaged = false;
  }

  private readEnvelope(spec: RecordSpec, record: Buffer, length: number, line: number): void {
    this.flush();
    const text = spellFixed(spec, record, Math.max(length, spec.length) - KEY_BYTES);
    if (spec.id === 'trailer') this.trailer = { text, line };
    else if (this.records++ === 0) this.reader.record(Buffer.from(text, 'latin1'), line, true);
    if (!text.startsWith(spec.id === 'header' ? '00' : '99'))
      this.refuse(line, "This record's 111-AM is not what its key says.");
  }

  private extend(detail: Detail, spec: RecordSpec, record: Buffer, length: number, key: Key): void {
    const refuse = (message: string): void => {
      if (detail.problems.length < 10)
        detail.problems.push({ rule: 'layout', message, reject: SYNTAX_ERROR, segment: spec.id });
    };
    const problem = layoutProblem(spec, record, length);
    if (problem) refuse(problem);
    if (spec.id === '00') return;
    if (key.reference !== detail.key.reference)
      refuse(`The ${spec.name} record's key has another transmission's reference number.`);
    if (detail.text.length > MAX_WIRE_RECORD_BYTES) refuse('The transmission has more records than any may have.');
    else detail.text += (spec.id === CLAIM ? '\x1d' : '') + spellSegment(spec, record, refuse);
  }

  private flush(): void {
    const { detail } = this;
    if (!detail) return;
    this.detail = undefined;
    this.records++;
    this.reader.record(Buffer.from(detail.text, 'latin1'), detail.line, true, detail.problems);
  }

  private refuse(line: number, message: string): void {
    this.damaged = true;
    this.reader.fail(DAMAGED, { edit: 'NCPDP.flat.structure', severity: 'error', message, line });
  }
}

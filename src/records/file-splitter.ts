// Splits a record file into records of one character for each byte, in any framing.
import { isUtf8 } from 'node:buffer';
import type { Finding } from '../core/findings.js';
import { fromEbcdic } from './code-page.js';
import { faultOf } from './field-checks.js';
import { type FileMap, typeOf } from './file-map.js';
import { FileRecord } from './file-record.js';
import { countStrays, narrowText } from './narrow.js';
import type { Framing } from './record-reader.js';
import { RecordReader, unpaddedLength } from './record-reader.js';

export interface FileSink {
  record(raw: string, line: number): void;
  abort(finding: Finding): void;
}

export interface Splitter {
  readonly stopped: boolean;
  write(chunk: Buffer): void;
  end(): void;
}

const BEYOND_ASCII = /[\x80-\xFF]/;

export function splitRecords(map: FileMap, framing: Framing, sink: FileSink): Splitter {
  if (framing.form === 'fixed') return new UnendedSplitter(map, framing, sink);
  return new RecordReader(framing, {
    record: (bytes, length, line) => sink.record(bytes.toString('latin1', 0, length), line),
    abort: (finding) => sink.abort(finding),
    narrow(bytes): number {
      const narrow = narrowText(bytes);
      if (misfit(map, bytes.toString('latin1')) < misfit(map, narrow)) return bytes.length;
      return bytes.fill(' ').write(narrow, 'latin1');
    },
  });
}

/** UTF-8 is padded by characters or by bytes, and only the right reading leaves the fields in their places. */
function misfit(map: FileMap, raw: string): number {
  const layout = typeOf(map, raw);
  if (!layout) return Number.POSITIVE_INFINITY;
  const record = new FileRecord(map, layout, raw, 0);
  const faults = layout.fields.filter((field) => faultOf(record, field)).length;
  return faults + countStrays(raw, layout) + (raw.length === layout.length ? 0 : 0.5);
}

/** For a file with nothing between its records. */
class UnendedSplitter implements Splitter {
  readonly stopped = false;
  private rest = '';
  private line = 0;

  constructor(
    private readonly map: FileMap,
    private readonly framing: Framing,
    private readonly sink: FileSink,
  ) {}

  write(chunk: Buffer): void {
    const bytes = this.framing.ebcdic ? fromEbcdic(chunk) : chunk;
    this.rest = Buffer.concat([Buffer.from(this.rest, 'latin1'), bytes]).toString('latin1');
    // A record in UTF-8 may be several times its length, and the start of the next shows where it ends.
    this.split(this.map.length * 5);
  }

  end(): void {
    this.split(0);
  }

  private split(reserve: number): void {
    const { rest } = this;
    const mayBeWide = !this.framing.ebcdic && BEYOND_ASCII.test(rest);
    let at = 0;
    while (rest.length - at > reserve) {
      if (this.line === 0 && /[\r\n]/.test(rest[at])) {
        at++;
        continue;
      }
      let raw = rest.slice(at, at + this.lengthAt(at));
      let bytes = raw.length;
      if (mayBeWide && BEYOND_ASCII.test(raw)) [raw, bytes] = this.narrowAt(at, raw) ?? [raw, bytes];
      at += bytes;
      this.line++;
      const end = unpaddedLength(raw);
      if (end > 0) this.sink.record(raw.slice(0, end), this.line);
    }
    this.rest = rest.slice(at);
  }

  private lengthAt(at: number): number {
    const { map, framing, rest } = this;
    return framing.length || (typeOf(map, rest.slice(at, at + map.length))?.length ?? map.length);
  }

  /** The record and its bytes, if it is UTF-8 that was padded by characters. */
  private narrowAt(at: number, wide: string): [string, number] | undefined {
    const { map, rest } = this;
    // An accent may be a combining mark of its own, from U+0300.
    const characters = new RegExp(`(?:[^\\x80-\\xBF][\\x80-\\xBF]{0,3}(?:\\xCC[\\x80-\\xBF])?){1,${wide.length}}`, 'y');
    characters.lastIndex = at;
    const bytes = Buffer.from(characters.exec(rest)?.[0] ?? '', 'latin1');
    if (bytes.length === 0 || !isUtf8(bytes)) return undefined;
    const narrow = narrowText(bytes);
    const next = (from: number): number => Math.min(misfit(map, rest.slice(from, from + this.lengthAt(from))), 100);
    const byBytes = misfit(map, wide) + next(at + wide.length);
    return byBytes < misfit(map, narrow) + next(at + bytes.length) ? undefined : [narrow, bytes.length];
  }
}

// Turns a flat file of LF-ended records into the framing and code page that its receiver wants.
import { UsageError } from '../core/errors.js';
import { type Encoding, TO_EBCDIC } from './code-page.js';

export const RECORD_FORMS = ['lf', 'crlf', 'fixed', 'rdw'] as const;

export interface RecordFormat {
  readonly records: (typeof RECORD_FORMS)[number];
  readonly encoding: Encoding;
  /** Of a fixed record. */
  readonly recordLength: number;
}

const LF = 0x0a;
/** z/OS ends a line of text with NL, and not with EBCDIC's own LF. */
const NL = 0x15;
const FRAME_BYTES = { lf: 1, crlf: 2, rdw: 4 };

export function framedLength({ records, recordLength }: RecordFormat, length: number): number {
  return records === 'fixed' ? recordLength : length + FRAME_BYTES[records];
}

/** The records that each chunk completes, without their LF. */
export async function* recordsIn(source: AsyncIterable<Uint8Array>): AsyncGenerator<Buffer[]> {
  let rest = Buffer.alloc(0);
  for await (const chunk of source) {
    const bytes = Buffer.concat([rest, chunk]);
    const records: Buffer[] = [];
    let from = 0;
    for (let end = bytes.indexOf(LF); end >= 0; end = bytes.indexOf(LF, from)) {
      records.push(bytes.subarray(from, end));
      from = end + 1;
    }
    rest = bytes.subarray(from);
    yield records;
  }
  if (rest.length > 0) yield [rest];
}

/** The framed file from `offset` on. */
export async function* reframe(
  source: AsyncIterable<Uint8Array>,
  format: RecordFormat,
  offset = 0,
): AsyncGenerator<Buffer> {
  let end = 0;
  for await (const records of recordsIn(source)) {
    const start = end;
    for (const { length } of records) end += framedLength(format, length);
    if (end > Math.max(offset, start)) yield frame(records, format, end - start).subarray(Math.max(offset - start, 0));
  }
}

function frame(records: readonly Buffer[], format: RecordFormat, size: number): Buffer {
  const { records: form, encoding, recordLength } = format;
  const page = encoding === 'ascii' ? undefined : TO_EBCDIC[encoding];
  const framed = Buffer.alloc(size, page?.[0x20] ?? 0x20);
  let at = 0;
  for (const record of records) {
    if (form === 'fixed' && record.length > recordLength)
      throw new UsageError(`a record has ${record.length} bytes, and recordLength is only ${recordLength}`);
    const length = framedLength(format, record.length);
    const start = form === 'rdw' ? framed.writeUInt32BE(length * 0x10000, at) : at;
    if (page) for (let from = 0; from < record.length; from++) framed[start + from] = page[record[from]];
    else record.copy(framed, start);
    at += length;
    if (form === 'lf') framed[at - 1] = page ? NL : LF;
    if (form === 'crlf') framed.set([0x0d, page?.[LF] ?? LF], at - 2);
  }
  return framed;
}

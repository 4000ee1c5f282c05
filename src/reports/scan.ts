// Reads a file of any format for a listener, at its pace, while the checks of `validate` run beside it.
import { PassThrough } from 'node:stream';
import type { Report } from '../core/report.js';
import { loadNcpdpMap } from '../ncpdp/map.js';
import { Splitter } from '../ncpdp/splitter.js';
import { RecordReader } from '../records/record-reader.js';
import { Input } from '../translate/input.js';
import type { Options } from '../translate/settings.js';
import { validate } from '../translate/translate.js';
import type { Segment } from '../x12/segment.js';
import { Tokenizer } from '../x12/tokenizer.js';
import { type Entry, wireEntries } from './entries.js';
import { ERT_BYTES, FlatScanner } from './scan-flat.js';

/** Hears of everything in the file, whether the checks accept it or not. */
export interface Listener {
  /** Valid only during the call. */
  segment(segment: Segment): void;
  /** An NCPDP segment, from the wire or from a flat file. */
  pharmacy(entry: Entry): void;
  /** Any other record. */
  other(entry: Entry): void;
  /** If set, a flat file's X12 records go to `other` as they are stored, and not to `segment`. */
  readonly keepsRecords?: boolean;
  end(): void;
}

type Reader = Parameters<Input['pump']>[0];

/** `flush` is awaited after each chunk. An ERT file has no checks, and so no report. */
export async function scan(
  source: AsyncIterable<Buffer>,
  options: Options,
  listener: Listener,
  flush: () => Promise<void>,
): Promise<Report | undefined> {
  const copy = new PassThrough();
  const checks = validate(copy, options);
  let checking = true;
  let resume = (): void => undefined;
  const release = (): void => {
    checking = false;
    resume();
  };
  checks.then(release, release);

  async function* paced(): AsyncGenerator<Buffer> {
    for await (const chunk of source) {
      if (checking) {
        await new Promise<void>((resolve) => {
          resume = resolve;
          copy.write(chunk, () => resolve());
        });
      }
      yield chunk;
      await flush();
    }
  }

  let isErt = false;
  let input: Input | undefined;
  try {
    input = await Input.open(paced());
    const { content } = input;
    let reader: Reader | undefined;
    // An ERT file is not one that `translate` reads, so `Input` does not know it.
    const choose = (head: Buffer): Reader => {
      const text = head.toString('latin1', 0, 4 * ERT_BYTES);
      isErt = /^\s*ERT[HD](837|NCPDP)/.test(text);
      if (!isErt && content.format === 'x12') return tokenizer(listener);
      if (!isErt && content.format === 'ncpdp') return splitter(listener, options.layouts);
      const form = /[\r\n]/.test(text) ? 'lines' : 'fixed';
      const framing =
        content.format === 'flat' ? content.framing : ({ ebcdic: false, form, length: ERT_BYTES } as const);
      return new RecordReader(framing, new FlatScanner(listener, options.layouts, isErt));
    };
    if (content.format !== 'refused') {
      await input.pump({
        get stopped(): boolean {
          return reader?.stopped ?? false;
        },
        write(chunk): void {
          reader ??= choose(chunk);
          reader.write(chunk);
        },
        end: () => reader?.end(),
      });
    }
    listener.end();
    await flush();
  } finally {
    copy.end();
    await input?.close();
  }
  const report = await checks;
  return isErt ? undefined : report;
}

/** The checks report the same faults. */
const ignore = (): void => undefined;

function tokenizer(listener: Listener): Reader {
  return new Tokenizer({ segment: (segment) => listener.segment(segment), notice: ignore, abort: ignore });
}

function splitter(listener: Listener, layouts: string | undefined): Reader {
  const map = loadNcpdpMap(layouts);
  const record = (bytes: Buffer, line: number): void => {
    for (const entry of wireEntries(map, bytes, line)) listener.pharmacy(entry);
  };
  return new Splitter({ record, unframed: record, warn: ignore, abort: ignore });
}

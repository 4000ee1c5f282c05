// Reads a file of any format for a listener, at its pace, while the checks of `validate` run beside it.
import { PassThrough } from 'node:stream';
import { FindingLog } from '../core/findings.js';
import type { Report } from '../core/report.js';
import { loadNcpdpMap } from '../ncpdp/map.js';
import { Splitter } from '../ncpdp/splitter.js';
import { RecordReader } from '../records/record-reader.js';
import type { Source } from '../translate/input.js';
import { Input } from '../translate/input.js';
import { RecordFile } from '../translate/record-file.js';
import type { Options } from '../translate/settings.js';
import { Tokenizer } from '../x12/tokenizer.js';
import { wireEntries } from './entries.js';
import type { Listener } from './listener.js';
import { FlatScanner } from './scan-flat.js';

type Reader = Parameters<Input['pump']>[0];

/** `flush` is awaited after each chunk. `check` is handed in, since this folder may not import src/validate.ts. */
export async function scan(
  source: AsyncIterable<Buffer>,
  options: Options,
  listener: Listener,
  flush: () => Promise<void>,
  check: (source: Source, options: Options) => Promise<Report>,
): Promise<Report> {
  const copy = new PassThrough();
  const checks = check(copy, options);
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

  let input: Input | undefined;
  try {
    input = await Input.open(paced(), options);
    const { content } = input;
    if (content.format === 'x12') await input.pump(tokenizer(listener));
    else if (content.format === 'ncpdp') await input.pump(splitter(listener, options.layouts));
    else if (content.format === 'flat') {
      const scanner = new FlatScanner(listener, options.layouts, content.framing.crossover === true);
      await input.pump(new RecordReader(content.framing, scanner));
    } else if (content.format === 'records') {
      for await (const batch of new RecordFile(input, new FindingLog()).batches()) {
        for (const record of batch) listener.record(record);
      }
    }
    listener.end();
    await flush();
  } finally {
    copy.end();
    await input?.close();
  }
  return checks;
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

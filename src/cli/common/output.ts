// Where a command's result goes.
import { createWriteStream, mkdirSync, openSync, realpathSync, statSync } from 'node:fs';
import { dirname } from 'node:path';
import { Writable } from 'node:stream';
import { pipeline } from 'node:stream/promises';
import { UsageError } from '../../core/errors.js';
import { Spool } from '../../core/spool.js';
import { dieOnSignals } from './signals.js';

export function print({ json }: { readonly json?: boolean }, data: object, lines: readonly string[]): void {
  process.stdout.write(`${json ? JSON.stringify(data) : lines.join('\n')}\n`);
}

/** Gives `write` the file that `--out` names, or else standard output. */
export async function writeTo(out: string | undefined, write: (target: Writable) => Promise<void>): Promise<void> {
  dieOnSignals();
  try {
    await (out === undefined || out === '-' ? write(process.stdout) : writeWhole(out, write));
  } catch (error) {
    // A reader that has seen enough, such as `head`, is no failure.
    if ((error as NodeJS.ErrnoException).code !== 'EPIPE') throw error;
  }
}

export const writeText = (out: string | undefined, text: Iterable<string> | AsyncIterable<string>): Promise<void> =>
  writeTo(out, (target) => pipeline(text, target));

/** The file appears only once `write` has ended well, and only its owner may read it. */
async function writeWhole(name: string, write: (target: Writable) => Promise<void>): Promise<void> {
  const existing = statSync(name, { throwIfNoEntry: false });
  if (existing?.isDirectory() || /(^|[\\/])$/.test(name))
    throw new UsageError(`--out is "${name}"; it must name a file`);
  // A pipe or a device is written to, never replaced; so is the file behind a link.
  if (existing && !existing.isFile()) return write(createWriteStream(name, { fd: openSync(name, 'w') }));
  const path = existing ? realpathSync(name) : name;
  mkdirSync(dirname(path), { recursive: true });
  const spool = new Spool(dirname(path));
  const target = new Writable({
    write(chunk: Buffer, _, done): void {
      try {
        spool.write(chunk.toString('latin1'));
        done();
      } catch (error) {
        done(error as Error);
      }
    },
  });
  await write(target);
  spool.publish(path);
}

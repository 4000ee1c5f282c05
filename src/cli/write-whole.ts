import { createWriteStream, mkdirSync, openSync, realpathSync, statSync } from 'node:fs';
import { dirname } from 'node:path';
import { Writable } from 'node:stream';
import { UsageError } from '../core/errors.js';
import { Spool } from '../core/spool.js';

/** For `--out FILE`: the file appears only once `write` has ended well, and only its owner may read it. */
export async function writeWhole(name: string, write: (target: Writable) => Promise<void>): Promise<void> {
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

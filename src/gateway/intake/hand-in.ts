// Puts bytes that exist nowhere else into a mailbox, as a file that has been taken and waits to be archived.
import { mkdir, open, rm, writeFile } from 'node:fs/promises';
import { join, sep } from 'node:path';
import { newToken } from '../../site/archive.js';
import { syncFolder } from '../../transport/durable.js';
import { handOver } from '../../transport/inbox.js';

/** `name` is a Latin-1 string of its bytes. Gives false, and leaves nothing, if `isWanted` refuses the copy. */
export async function handIn(
  inbound: string,
  name: string,
  bytes: AsyncIterable<Uint8Array>,
  isWanted: (path: Buffer) => Promise<boolean> = async () => true,
): Promise<boolean> {
  const token = newToken(undefined);
  const holder = join(inbound, `.claimgate-copy-${token}`);
  const path = Buffer.concat([Buffer.from(holder + sep), Buffer.from(name, 'latin1')]);
  await mkdir(holder, { mode: 0o700 });
  try {
    const file = await open(path, 'wx', 0o600);
    try {
      await writeFile(file, bytes);
      await file.sync();
    } finally {
      await file.close();
    }
    if (!(await isWanted(path))) return false;
    await syncFolder(holder);
    await handOver(holder, inbound, token);
    return true;
  } finally {
    await rm(holder, { recursive: true, force: true });
  }
}

// Finds files that were translated, and so may have been acknowledged, of which the ledger knows nothing.
import { readdir } from 'node:fs/promises';
import { join } from 'node:path';
import { isToken } from '../../site/archive.js';
import type { Site } from '../../site/site.js';
import { ignoring } from '../../transport/durable.js';
import type { Differences } from './difference.js';

async function namesIn(folder: string): Promise<string[]> {
  const names = await readdir(folder).catch(ignoring('ENOENT', 'ENOTDIR'));
  return (names ?? []).filter((name) => !name.startsWith('.')).sort();
}

async function isTranslated(folder: string): Promise<boolean> {
  for (const name of await namesIn(folder))
    if (name.startsWith('run-') && (await namesIn(join(folder, name))).length > 0) return true;
  return false;
}

export async function findUnknownFiles({ config, ledger }: Site, differences: Differences): Promise<void> {
  const isKnown = async (token: string): Promise<boolean> => {
    for (const table of ['files', 'purges'] as const)
      if (await ledger.selectFrom(table).select('token').where('token', '=', token).executeTakeFirst()) return true;
    return false;
  };
  for (const day of await namesIn(config.archive)) {
    for (const name of await namesIn(join(config.archive, day))) {
      const token = `${day}-${name}`;
      if (!isToken(token) || (await isKnown(token))) continue;
      // A file has its row before it is translated, and a running gateway may have done both just now.
      if (!(await isTranslated(join(config.archive, day, name))) || (await isKnown(token))) continue;
      const message = `the archive's folder ${day}/${name} has a translated file that the ledger does not know`;
      differences.add({ check: 'unknown-file', fileId: null, message });
    }
  }
}

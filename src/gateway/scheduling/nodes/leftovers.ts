// A node translates into a folder that has its id, so none can touch another's. Those never committed are removed.
import { readdir, rm, rmdir, writeFile } from 'node:fs/promises';
import { join } from 'node:path';
import type { Config } from '../../../config/config.js';
import { readNodeIds } from '../../../ledger/nodes/nodes.js';
import type { FileRow, Ledger } from '../../../ledger/schema.js';
import { folderOf, isToken, NODES_FOLDER, nodeFolder } from '../../../site/archive.js';
import type { Site } from '../../../site/site.js';
import { ignoring, makeFolder } from '../../../transport/durable.js';

/** Ends a second note, which those who are clearing up after the first will not take with it. */
const LATE = '.late';

/** Notes the file in the node's own folder meanwhile, so that the folder can be found if the node goes. */
export async function withCleanUpNote<T>(
  site: Site,
  node: number,
  { token }: FileRow,
  work: () => Promise<T>,
): Promise<T> {
  const { config, ledger } = site;
  const folder = nodeFolder(config.archive, node);
  const note = async (name: string): Promise<void> => {
    // Those who clear up may remove the folder while it is empty.
    do await makeFolder(folder);
    while (!(await writeFile(join(folder, name), '', { mode: 0o600 }).then(() => true, ignoring('ENOENT'))));
  };
  const forget = (): Promise<void> => rm(join(folder, token), { force: true }).catch(() => undefined);
  await note(token);
  try {
    const result = await work();
    await forget();
    return result;
  } catch (error) {
    // An evicted node cannot ask the ledger, and may have written since the others cleared up after it.
    await removeUncommitted(config, ledger, node, token).then(forget, () => note(token + LATE).catch(() => undefined));
    throw error;
  }
}

/** Clears up after the nodes that have gone. They can commit nothing more, so a pause in here does no harm. */
export async function removeLeftovers(config: Config, ledger: Ledger): Promise<void> {
  const names = await namesIn(join(config.archive, NODES_FOLDER));
  const present = await readNodeIds(ledger);
  for (const node of names.map(Number).filter((id) => id > 0 && !present.has(id))) {
    const folder = nodeFolder(config.archive, node);
    for (const name of await namesIn(folder)) {
      const token = name.replace(LATE, '');
      if (isToken(token)) await removeUncommitted(config, ledger, node, token);
      await rm(join(folder, name), { recursive: true, force: true, maxRetries: 2 });
    }
    // It may have woken and left a note meanwhile, which it sees to when it joins again.
    await rmdir(folder).catch(ignoring('ENOENT', 'ENOTEMPTY', 'EEXIST'));
  }
}

async function removeUncommitted({ archive }: Config, ledger: Ledger, node: number, token: string): Promise<void> {
  const own = new RegExp(`^run-\\d+-${node}$`);
  for (const name of (await namesIn(join(archive, folderOf(token)))).filter((it) => own.test(it))) {
    const folder = `${folderOf(token)}/${name}`;
    const committed = await ledger
      .selectFrom('outputs')
      .innerJoin('files', 'files.id', 'outputs.file_id')
      .select('outputs.id')
      .where('files.token', '=', token)
      .where('outputs.path', 'like', `${folder}/%`)
      .limit(1)
      .executeTakeFirst();
    if (!committed) await rm(join(archive, folder), { recursive: true, force: true, maxRetries: 2 });
  }
}

async function namesIn(folder: string): Promise<string[]> {
  return (await readdir(folder).catch(ignoring('ENOENT'))) ?? [];
}

// Finds the handler of a file. The rest of the gateway asks here, and names no kind of file.
import { sql } from 'kysely';
import type { Config } from '../../config/config.js';
import { UsageError } from '../../core/errors.js';
import { originalPath } from '../../site/archive.js';
import { Input } from '../../translate/input.js';
import type { Content } from '../../translate/sniff.js';
import { crossoverHandler } from './crossover/handler.js';
import { eligibilityHandler } from './eligibility/handler.js';
import { errorReportHandler } from './error-report/handler.js';
import type { FileHandler, Sender } from './file-handler.js';
import { partnerHandler } from './partner/handler.js';
import { systemHandler } from './system/handler.js';

/** The first that matches a file takes it. */
const HANDLERS: readonly FileHandler[] = [
  errorReportHandler,
  eligibilityHandler,
  crossoverHandler,
  partnerHandler,
  systemHandler,
];

export async function handlerOf(config: Config, file: Sender & { readonly token: string }): Promise<FileHandler> {
  let content: Content | undefined;
  for (const handler of HANDLERS.filter((it) => it.takesFrom(config, file))) {
    if (!handler.recognises) return handler;
    content ??= await contentOf(originalPath(config.archive, file.token));
    if (handler.recognises(content)) return handler;
  }
  throw new UsageError(`the configuration has no ${file.role} ${file.mailbox}`);
}

async function contentOf(path: string): Promise<Content> {
  const input = await Input.open(path);
  await input.close();
  return input.content;
}

/** Whether a mailbox's files have to be given their ledger ids in the order of their arrival. */
export const keepsOrder = (config: Config, sender: Sender): boolean =>
  HANDLERS.some((it) => it.orderedKind !== undefined && it.takesFrom(config, sender));

/** Only a kind that keeps its order has to be known before the file is processed. Any other is empty until then. */
export async function kindOnArrival(config: Config, file: Sender & { readonly token: string }): Promise<string> {
  return keepsOrder(config, file) ? ((await handlerOf(config, file)).orderedKind ?? '') : '';
}

const ORDERED_KINDS = HANDLERS.flatMap(({ orderedKind }) => orderedKind ?? []);

/**
 * A condition on a row of `files`: it waits for no earlier file, whichever process takes that one. After a restore,
 * the files that are read again go first and in order, since a later one may repeat them.
 */
export const isItsTurn = sql<boolean>`(files.kind not in (${sql.join(ORDERED_KINDS)}) or not exists (
  select 1 from files earlier
  where earlier.pending = 1 and earlier.kind = files.kind and earlier.mailbox = files.mailbox and earlier.id < files.id))
  and files.id = coalesce(
    (select id from files lost where pending = 1 and read_again > 0 order by read_again, id limit 1), files.id)`;

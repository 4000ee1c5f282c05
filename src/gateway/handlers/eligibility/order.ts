// An insurer's eligibility files are applied in the order of their ledger ids, whichever process takes each.
import { sql } from 'kysely';
import type { Config } from '../../../config/config.js';
import { originalPath } from '../../../site/archive.js';
import { Input } from '../../../translate/input.js';

/** The layout's name, and the file's kind in the ledger. */
export const ELIGIBILITY = 'ELIGIBILITY';

export const isEligibilityFile = ({ content }: Input): boolean => 'layout' in content && content.layout === ELIGIBILITY;

export const isInsurer = ({ partners }: Config, mailbox: string): boolean =>
  Object.hasOwn(partners, mailbox) && partners[mailbox].insurers.length > 0;

/** Other kinds are known only once the file is translated. */
export async function kindOnArrival(config: Config, mailbox: string, token: string): Promise<string> {
  if (!isInsurer(config, mailbox)) return '';
  const input = await Input.open(originalPath(config.archive, token));
  await input.close();
  return isEligibilityFile(input) ? ELIGIBILITY : '';
}

/** A condition on a row of `files`: it waits for no earlier eligibility file. */
export const isItsTurn = sql<boolean>`(files.kind <> ${ELIGIBILITY} or not exists (
  select 1 from files earlier
  where earlier.pending = 1 and earlier.kind = files.kind and earlier.mailbox = files.mailbox and earlier.id < files.id))`;

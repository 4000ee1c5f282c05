import type { Config } from '../../config/config.js';
import { isInsurer } from '../../config/insurers.js';
import type { FileRow } from '../../ledger/schema.js';
import type { Site } from '../../site/site.js';
import type { Content } from '../../translate/sniff.js';
import type { ControlNumbers } from '../commit/control-numbers.js';
import type { Processed } from '../commit/file-outcome.js';

/** The mailbox that a file came in by. */
export type Sender = Pick<FileRow, 'role' | 'mailbox'>;

/** All that the gateway knows of one kind of file. Each handler is listed in registry.ts. */
export interface FileHandler {
  /** Whether this mailbox may send such files. */
  takesFrom(config: Config, sender: Sender): boolean;
  /** Tells such a file by its first bytes. A handler without this takes any file. */
  recognises?(content: Content): boolean;
  /** Set where a mailbox's files have to be processed in the order of their arrival. It is their kind in the ledger. */
  readonly orderedKind?: string;
  /** Takes an archived file to one commit. */
  process(site: Site, file: FileRow, stop: AbortSignal, numbers: ControlNumbers): Promise<Processed>;
}

export const isFromPartner = ({ partners }: Config, { role, mailbox }: Sender): boolean =>
  role === 'partner' && Object.hasOwn(partners, mailbox);

export const isFromInsurer = (config: Config, { role, mailbox }: Sender): boolean =>
  role === 'partner' && isInsurer(config, mailbox);

export const isFromSystem = ({ systems }: Config, { role, mailbox }: Sender): boolean =>
  role === 'system' && Object.hasOwn(systems, mailbox);

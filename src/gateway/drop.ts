// What a mailbox's deliveries are called, what they hold, and what follows them.
import { join } from 'node:path';
import type { DeliveryRow } from '../ledger/schema.js';
import type { Content, Outbox } from '../transport/outbox.js';
import type { Site } from './site.js';

/** A delivery, with its output's path in the archive. */
export type Parcel = DeliveryRow & { readonly path: string | null };

export interface Drop {
  /** The final name, which is committed with the hidden one. Asked again if the delivery has to be staged again. */
  name(row: Parcel): Promise<string>;
  /** The same bytes each time. */
  content(row: Parcel): Promise<Content>;
  /** Runs once the file has its name and before it counts as delivered, so again after a failure or a kill. */
  afterPublish(outbox: Outbox, row: Parcel): Promise<void>;
}

export function dropOf({ config }: Site, _mailbox: string): Drop {
  return {
    name: async ({ name }) => name,
    content: async ({ path, ctr }) => ({
      path: path === null ? undefined : join(config.archive, path),
      firstRecord: ctr ?? undefined,
    }),
    afterPublish: async () => undefined,
  };
}

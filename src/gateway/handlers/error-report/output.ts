import { createWriteStream } from 'node:fs';
import { join } from 'node:path';
import { pipeline } from 'node:stream/promises';
import type { FileRow } from '../../../ledger/schema.js';
import type { CrossoverOutputKind } from '../../../site/outputs.js';
import { deliveryName, runFolder, sealOutput, sendOutput } from '../../../site/outputs.js';
import type { Site } from '../../../site/site.js';
import { makeFolder, syncFolder } from '../../../transport/durable.js';

export interface ErrorOutput {
  readonly kind: CrossoverOutputKind;
  readonly mailbox: string;
  /** Tells it from the file's other outputs of its kind for the mailbox. The sender's name for the file is not passed on. */
  readonly label: string;
}

/** Writes to the file's run folder, to last, and queues the delivery. Until the commit, nothing refers to it. */
export async function writeAndSend(
  { config, ledger }: Site,
  file: FileRow,
  { kind, mailbox, label }: ErrorOutput,
  content: Iterable<string | Buffer> | AsyncIterable<string | Buffer>,
): Promise<void> {
  const folder = join(config.archive, runFolder(file));
  const name = `to-${mailbox}.${label}.${kind}`;
  await makeFolder(folder);
  const out = createWriteStream(join(folder, name), { mode: 0o600 });
  await pipeline(content, out);
  const sha256 = await sealOutput(join(folder, name));
  await syncFolder(folder);
  const delivered = deliveryName(file.id, file.runs > 0 ? `${label}-replay${file.runs}` : label, kind);
  await sendOutput(ledger, file, { kind, name, bytes: out.bytesWritten, envelopes: [], sha256 }, mailbox, delivered);
}

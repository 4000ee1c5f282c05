// Records a job's outputs in the ledger, and names them for their mailboxes.
import { createHash } from 'node:crypto';
import { type FileHandle, open } from 'node:fs/promises';
import { parse } from 'node:path';
import type { OutputKind } from '../core/report.js';
import { batches, queueDelivery } from '../ledger/records.js';
import type { FileRow, Ledger } from '../ledger/schema.js';
import { folderOf } from './archive.js';

const CHUNK_BYTES = 1024 * 1024;

/** Within the archive: where the translation that is not yet committed writes. Each node has its own. */
export function runFolder({ token, runs, node }: FileRow & { readonly node?: number }): string {
  return `${folderOf(token)}/run-${runs + 1}${node === undefined ? '' : `-${node}`}`;
}

/** The ledger id comes first, so that names sort by arrival. */
export function deliveryName(fileId: number, detail: string, ending: string): string {
  return `${String(fileId).padStart(8, '0')}${detail && '-'}${detail}.${ending}`;
}

/** An answer carries the name that its sender gave the file, as far as that is safe in a name. */
export function answerName(file: FileRow, ending: string): string {
  const stem = parse(file.name)
    .name.replace(/[^\w-]+/g, '_')
    .slice(0, 60);
  return deliveryName(file.id, file.runs > 0 ? `${stem}-replay${file.runs}` : stem, ending);
}

/** Syncs an output that is whole, and gives its SHA-256. */
export async function sealOutput(path: string): Promise<string> {
  const file = await open(path, 'r+');
  try {
    return (await Promise.all([hashOf(file), file.sync()]))[0];
  } finally {
    await file.close();
  }
}

async function hashOf(file: FileHandle): Promise<string> {
  const hash = createHash('sha256');
  // Most outputs are small, and a file may have thousands.
  for (let buffer = Buffer.allocUnsafe(32 * 1024); ; ) {
    const { bytesRead } = await file.read(buffer, 0, buffer.length, null);
    hash.update(buffer.subarray(0, bytesRead));
    if (bytesRead === 0) return hash.digest('hex');
    if (bytesRead === buffer.length && buffer.length < CHUNK_BYTES) buffer = Buffer.allocUnsafe(CHUNK_BYTES);
  }
}

/** Gives their ids, in order. */
export async function recordOutputs(ledger: Ledger, file: FileRow, outputs: readonly Written[]): Promise<number[]> {
  const rows = outputs.map(({ kind, name, bytes, sha256 }) => ({
    file_id: file.id,
    kind,
    path: `${runFolder(file)}/${name}`,
    bytes,
    sha256: sha256 ?? null,
  }));
  const ids = new Map<string, number>();
  for (const batch of batches(rows))
    for (const { id, path } of await ledger.insertInto('outputs').values(batch).returning(['id', 'path']).execute())
      ids.set(path, id);
  return rows.map(({ path }) => ids.get(path) as number);
}

export async function recordOutput(ledger: Ledger, file: FileRow, output: Written): Promise<number> {
  return (await recordOutputs(ledger, file, [output]))[0];
}

/** Records an output and queues it for a partner, whose 999 or TA1 can then be matched to it. */
export async function sendOutput(
  ledger: Ledger,
  file: FileRow,
  output: Written,
  mailbox: string,
  name: string,
  dataSet?: string,
): Promise<number> {
  const outputId = await recordOutput(ledger, file, output);
  await queueDelivery(ledger, { fileId: file.id, outputId, mailbox, name, dataSet });
  const sent = { file_id: file.id, output_id: outputId, mailbox };
  for (const numbers of batches(output.envelopes)) {
    await ledger
      .insertInto('envelopes')
      .values(numbers.map((number) => ({ number, ...sent })))
      // Once the numbers have wrapped, an answer is for the newest envelope that has its number.
      .onConflict((conflict) => conflict.column('number').doUpdateSet({ ...sent, answer: null, answer_file_id: null }))
      .execute();
  }
  return outputId;
}

/** An eligibility file's two answers, the Claims Response File, the Detailed Error Report, and what follows from it. */
export type CrossoverOutputKind = 'ack' | 'results' | 'crf' | 'der' | 'notice' | 'csv';

export interface Written {
  /** Its ending. */
  readonly kind: OutputKind | CrossoverOutputKind;
  /** In the job's folder. */
  readonly name: string;
  readonly bytes: number;
  /** The ISA13s and GS06s given out for it. */
  readonly envelopes: readonly number[];
  /** Set once it is whole. */
  sha256?: string;
}

const LAST_ENVELOPE_NUMBER = 999_999_999;

/** ISA13 or GS06, from a counter that never ends. After the last number that nine digits hold comes 1. */
export const envelopeNumber = (count: number): number => ((count - 1) % LAST_ENVELOPE_NUMBER) + 1;

// Records a job's outputs in the ledger, and names them for their mailboxes.
import { parse } from 'node:path';
import type { OutputKind } from '../core/report.js';
import { insertRows, queueDelivery } from '../ledger/records.js';
import type { FileRow, Ledger } from '../ledger/schema.js';
import { folderOf } from './archive.js';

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

export async function recordOutput(ledger: Ledger, file: FileRow, { kind, name, bytes }: Written): Promise<number> {
  const values = { file_id: file.id, kind, path: `${runFolder(file)}/${name}`, bytes };
  return (await ledger.insertInto('outputs').values(values).returning('id').executeTakeFirstOrThrow()).id;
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
  await insertRows(
    ledger,
    'envelopes',
    output.envelopes.map((number) => ({ number, file_id: file.id, output_id: outputId, mailbox })),
  );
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
}

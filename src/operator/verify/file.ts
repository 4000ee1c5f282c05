// All the checks of one file.
import { join } from 'node:path';
import type { FileRow } from '../../ledger/schema.js';
import { originalPath } from '../../site/archive.js';
import { checksumOf } from '../../site/checksums.js';
import type { Site } from '../../site/site.js';
import { checkBlocks } from './blocks.js';
import { Differences, type Note } from './difference.js';
import type { Positions } from './positions.js';
import { checkTotals } from './totals.js';

export interface Counts {
  files: number;
  outputs: number;
  blocks: number;
  /** Accepted ones. */
  claims: number;
  /** Originals whose claims were counted again. */
  recounted: number;
}

export interface FileResult {
  readonly counts: Counts;
  readonly differences: Differences;
}

export async function checkFile({ config, ledger }: Site, file: FileRow, positions: Positions): Promise<FileResult> {
  const { archive } = config;
  const differences = new Differences();
  const note: Note = (check, message) => differences.add({ check, fileId: file.id, message });
  const path = originalPath(archive, file.token);
  const original = (await checkBytes('the original', path, file, note)) ? path : undefined;
  const outputs = await ledger.selectFrom('outputs').selectAll().where('file_id', '=', file.id).orderBy('id').execute();
  const present = new Map<number, string>();
  for (const output of outputs)
    if (await checkBytes(`output ${output.path}`, join(archive, output.path), output, note))
      present.set(output.id, output.path);

  const counts = { files: 1, outputs: outputs.length, blocks: 0, claims: 0, recounted: 0 };
  // A translation writes claims' rows ahead of its commit. Only a file with nothing accepted is translated again.
  const isInHand = file.runs === 0 || (file.accepted_units === 0 && (file.pending === 1 || file.state !== 'done'));
  if (isInHand) return { counts, differences };
  const context = { ledger, archive, file, original, positions, note };
  const blocks = await checkBlocks(context, present);
  const { claims, recounted } = await checkTotals(context);
  return { counts: { ...counts, blocks, claims, recounted: Number(recounted) }, differences };
}

/** False if the file is missing. */
async function checkBytes(
  what: string,
  path: string,
  { bytes, sha256 }: { readonly bytes: number; readonly sha256: string | null },
  note: Note,
): Promise<boolean> {
  const found = await checksumOf(path);
  if (!found) note('checksum', `${what} is missing from the archive`);
  else if (found.bytes !== bytes) note('checksum', `${what} has ${found.bytes} bytes, but the ledger has ${bytes}`);
  else if (sha256 !== null && found.sha256 !== sha256) note('checksum', `${what} does not match its SHA-256`);
  return found !== undefined;
}

// A claims system's blocks that have the same CTR17, as a CTRR and its original do.
import type { BlockRow, FileRow, Hold } from '../../../ledger/schema.js';
import { ctrOf } from '../../../site/blocks.js';
import type { Site } from '../../../site/site.js';
import type { NotedBlock } from '../../translation/job.js';
import { isRejectedByPartner } from './repeated-payments.js';

export type SameIdBlock = BlockRow & { readonly fileHold: Hold | null; readonly isRejected: number | null };

export const isResubmission = (block: NotedBlock): boolean => ctrOf(block.ctr).text('CTR01') === 'CTRR';

/** This system's other blocks with the same CTR17, oldest first. A blank one names nothing. */
export async function blocksWithSameId({ ledger }: Site, file: FileRow, block: NotedBlock): Promise<SameIdBlock[]> {
  const trackingId = ctrOf(block.ctr).text('CTR17');
  if (trackingId === '') return [];
  const rows = await ledger
    .selectFrom('blocks')
    .innerJoin('files', 'files.id', 'blocks.file_id')
    .selectAll('blocks')
    .select(['files.hold as fileHold', isRejectedByPartner.as('isRejected')])
    .where('tracking_id', '=', trackingId)
    .where('files.mailbox', '=', file.mailbox)
    .orderBy('blocks.id')
    .execute();
  return rows.filter(({ file_id, ordinal }) => file_id !== file.id || ordinal !== block.ordinal);
}

/** Whether a held block waits for this one. A system may use a CTR17 again, so that alone does not make two blocks one. */
export const isAwaiting = (row: BlockRow, block: NotedBlock): boolean =>
  row.state === 'held' &&
  row.hold !== 'unmatched' &&
  row.hold !== 'repeated' &&
  row.kind === block.kind &&
  ctrOf(row.ctr).text('CTR09') === ctrOf(block.ctr).text('CTR09');

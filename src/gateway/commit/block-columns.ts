import type { Insertable } from 'kysely';
import type { BlockTable, FileRow } from '../../ledger/schema.js';
import { ctrOf } from '../../site/blocks.js';
import type { NotedBlock } from '../translation/job.js';

/** The columns that a block has from its CTR and its count. */
export function blockColumns(file: FileRow, block: NotedBlock): Omit<Insertable<BlockTable>, 'state'> {
  const ctr = ctrOf(block.ctr);
  return {
    file_id: file.id,
    ordinal: block.ordinal,
    interchange: block.interchange ?? null,
    direction: file.role === 'partner' ? 'to-system' : 'from-system',
    tracking_id: ctr.text('CTR17'),
    kind: block.kind,
    receiver: ctr.text('CTR06'),
    usage: ctr.text('CTR11'),
    ctr: block.ctr,
    ...block.totals,
  };
}

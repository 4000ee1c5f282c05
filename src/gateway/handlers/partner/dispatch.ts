// What a partner's file sets in motion, within the transaction that commits it.
import type { Insertable } from 'kysely';
import type { Config } from '../../../config/config.js';
import type { NewDelivery } from '../../../ledger/records.js';
import { batches, GATEWAY, insertRows, queueDeliveries } from '../../../ledger/records.js';
import type { BlockTable, FileRow, Hold, Ledger } from '../../../ledger/schema.js';
import { amendCtr } from '../../../site/blocks.js';
import type { Written } from '../../../site/outputs.js';
import { answerName, deliveryName, recordOutputs, sendOutput } from '../../../site/outputs.js';
import { routeToSystem } from '../../../site/routing.js';
import type { Site } from '../../../site/site.js';
import { localDate } from '../../../site/site.js';
import { blockColumns } from '../../commit/block-columns.js';
import type { JobResult } from '../../translation/job.js';
import { takeAnswers } from './answers.js';

type Unrouted = Pick<
  Insertable<BlockTable>,
  'ordinal' | 'kind' | 'receiver' | 'usage' | 'tracking_id' | 'ctr' | 'output_id'
>;

interface Routing {
  readonly columns: Pick<Insertable<BlockTable>, 'state' | 'hold' | 'mailbox' | 'ctr' | 'sent_at'>;
  readonly event: { readonly action: string; readonly detail: string };
  readonly delivery?: NewDelivery;
}

export async function dispatchPartnerFile(site: Site, file: FileRow, result: JobResult): Promise<Hold | undefined> {
  const { config, ledger } = site;
  const route = router(config, file);
  // A partner's 277CA is for the gateway itself.
  for (const blocks of batches(result.blocks.filter(({ kind }) => kind !== '277CA'))) {
    const outputIds = await recordOutputs(
      ledger,
      file,
      blocks.map(({ output }) => output as Written),
    );
    const rows = blocks.map((block, at) => ({ ...blockColumns(file, block), output_id: outputIds[at] }));
    const routings = rows.map(route);
    await insertRows(
      ledger,
      'blocks',
      rows.map((row, at) => ({ ...row, ...routings[at].columns })),
    );
    await follow(ledger, file, routings);
  }
  for (const output of result.acknowledgments)
    await sendOutput(ledger, file, output, file.mailbox, answerName(file, output.kind));
  return takeAnswers(site, file, result);
}

/** Sends on each of a file's held blocks that has a route by now. */
export async function routeHeldBlocks({ config, ledger }: Site, file: FileRow): Promise<void> {
  const blocks = await ledger
    .selectFrom('blocks')
    .selectAll()
    .where('file_id', '=', file.id)
    .where('state', '=', 'held')
    .orderBy('ordinal')
    .execute();
  const routings = blocks.map(router(config, file));
  for (const [at, { id }] of blocks.entries())
    await ledger.updateTable('blocks').set(routings[at].columns).where('id', '=', id).execute();
  await follow(ledger, file, routings);
}

/** The workload is the one of the day on which a block is sent. */
function router(config: Config, file: FileRow): (block: Unrouted) => Routing {
  const now = new Date();
  const date = localDate(config, now);
  return ({ ordinal, kind, receiver, usage, tracking_id: id, ctr: given, output_id: outputId = null }) => {
    const route = routeToSystem(config, kind, receiver, usage, date);
    const unsent = { ctr: given, mailbox: null, sent_at: null };
    if (!route && usage === 'P') {
      const detail = `no claims system takes ${kind} for receiver ${receiver}, which block ${id} is for`;
      return { columns: { ...unsent, state: 'held', hold: 'no-route' }, event: { action: 'held', detail } };
    }
    if (!route) {
      const detail = `block ${id} is a test, and no test system takes it`;
      return { columns: { ...unsent, state: 'test', hold: null }, event: { action: 'kept', detail } };
    }
    const { system: mailbox, workload } = route;
    const ctr = amendCtr(given, { CTR14: workload.slice(0, 15) });
    return {
      columns: { state: 'open', hold: null, mailbox, ctr, sent_at: now.toISOString() },
      event: { action: 'routed', detail: `block ${id} to ${mailbox}, workload ${workload}` },
      delivery: { fileId: file.id, outputId, mailbox, name: deliveryName(file.id, String(ordinal), 'flat'), ctr },
    };
  };
}

async function follow(ledger: Ledger, file: FileRow, routings: readonly Routing[]): Promise<void> {
  const at = new Date().toISOString();
  await queueDeliveries(
    ledger,
    routings.flatMap(({ delivery }) => delivery ?? []),
  );
  await insertRows(
    ledger,
    'events',
    routings.map(({ event }) => ({ ...event, file_id: file.id, at, actor: GATEWAY })),
  );
}

// What a partner's file sets in motion, within the transaction that commits it.
import { queueDelivery, recordEvent } from '../../../ledger/records.js';
import type { FileRow, Hold } from '../../../ledger/schema.js';
import { amendCtr } from '../../../site/blocks.js';
import { answerName, deliveryName, recordOutput, sendOutput } from '../../../site/outputs.js';
import { routeToSystem } from '../../../site/routing.js';
import { localDate, type Site } from '../../../site/site.js';
import { blockColumns } from '../../commit/block-columns.js';
import type { JobResult, PartnerAnswer } from '../../translation/job.js';
import { settleDisputes } from '../error-report/disputes.js';

export async function dispatchPartnerFile(site: Site, file: FileRow, result: JobResult): Promise<Hold | undefined> {
  const { ledger } = site;
  // An insurer's 277CA is for the gateway itself.
  for (const block of result.blocks.filter(({ kind }) => kind !== '277CA')) {
    const outputId = block.output && (await recordOutput(ledger, file, block.output));
    await ledger
      .insertInto('blocks')
      .values({ ...blockColumns(file, block), output_id: outputId, state: 'held', hold: 'no-route' })
      .execute();
  }
  await routeHeldBlocks(site, file);
  for (const output of result.acknowledgments)
    await sendOutput(ledger, file, output, file.mailbox, answerName(file, output.kind));
  const disputes = await settleDisputes(site, file, result);
  let { hold } = disputes;
  for (const answer of result.answers) {
    const own = await matchAnswer(site, file, answer);
    if (!disputes.settled.has(answer.number)) hold = own ?? hold;
  }
  return hold;
}

/** Sends on each of a file's blocks that has a route. The workload is the one of the day it is sent. */
export async function routeHeldBlocks({ config, ledger }: Site, file: FileRow): Promise<void> {
  const now = new Date();
  const blocks = await ledger
    .selectFrom('blocks')
    .selectAll()
    .where('file_id', '=', file.id)
    .where('state', '=', 'held')
    .orderBy('ordinal')
    .execute();
  for (const block of blocks) {
    const { kind, receiver, usage, tracking_id } = block;
    const route = routeToSystem(config, kind, receiver, usage, localDate(config, now));
    const update = ledger.updateTable('blocks').where('id', '=', block.id);
    if (route) {
      const ctr = amendCtr(block.ctr, { CTR14: route.workload.slice(0, 15) });
      await update.set({ state: 'open', hold: null, mailbox: route.system, ctr, sent_at: now.toISOString() }).execute();
      const name = deliveryName(file.id, String(block.ordinal), 'flat');
      await queueDelivery(ledger, { fileId: file.id, outputId: block.output_id, mailbox: route.system, name, ctr });
      await recordEvent(
        ledger,
        file.id,
        'routed',
        `block ${tracking_id} to ${route.system}, workload ${route.workload}`,
      );
    } else if (usage === 'P') {
      await recordEvent(ledger, file.id, 'held', `block ${tracking_id}: no system takes the ${kind} for ${receiver}`);
    } else {
      await update.set({ state: 'test', hold: null }).execute();
      await recordEvent(ledger, file.id, 'kept', `block ${tracking_id} is a test, and no test system takes it`);
    }
  }
}

async function matchAnswer(
  { ledger }: Site,
  file: FileRow,
  { kind, number, code }: PartnerAnswer,
): Promise<Hold | undefined> {
  const sent = await ledger
    .updateTable('envelopes')
    .set({ answer: `${kind} ${code}`, answer_file_id: file.id })
    .where('number', '=', number)
    .where('mailbox', '=', file.mailbox)
    .returning('file_id')
    .executeTakeFirst();
  if (!sent) {
    await recordEvent(
      ledger,
      file.id,
      'held',
      `its ${kind} answers control number ${number}, which was not sent to ${file.mailbox}`,
    );
    return 'unmatched';
  }
  await recordEvent(
    ledger,
    file.id,
    'matched',
    `its ${kind} ${code} answers envelope ${number} of file ${sent.file_id}`,
  );
  await recordEvent(ledger, sent.file_id, 'answered', `${kind} ${code} for envelope ${number}, in file ${file.id}`);
  return code === 'A' || code === 'E' ? undefined : 'rejected-by-partner';
}

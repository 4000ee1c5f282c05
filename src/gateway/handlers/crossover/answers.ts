// What a claims system is told of its file as a whole: the Claims Response File, and a receipt for each CTR.
import { hash } from 'node:crypto';
import { writeFile } from 'node:fs/promises';
import { join } from 'node:path';
import { claimKeys, findSeen } from '../../../ledger/fingerprints.js';
import { queueDelivery, recordEvent } from '../../../ledger/records.js';
import type { FileRow } from '../../../ledger/schema.js';
import { buildRecord } from '../../../records/build-record.js';
import { answerName, runFolder, sealOutput, sendOutput } from '../../../site/outputs.js';
import { localDate, type Site } from '../../../site/site.js';
import { syncFolder } from '../../../transport/durable.js';
import type { Survey } from './survey.js';

/** In the file's commit. */
export async function answerSystem(site: Site, file: FileRow, { sets, blocks, received, hold }: Survey): Promise<void> {
  const { config, ledger } = site;
  const contractor = sets[0]?.contractor ?? config.systems[file.mailbox].workloads[0];
  const response = buildRecord('CLAIMS-RESPONSE', 'RESPONSE', {
    CONTRACTOR: contractor.slice(0, 5),
    'CONTROL-NUMBER': sets[0]?.controlNumber.slice(0, 9) ?? '',
    CLAIMS: String(received.units),
    RECEIVED: localDate(config, file.received_at).replaceAll('-', ''),
    VERDICT: hold ? 'R' : 'A',
  });
  const [folder, name] = [join(config.archive, runFolder(file)), 'reply.crf'];
  await writeFile(join(folder, name), `${response}\n`, { mode: 0o600 });
  const sha256 = await sealOutput(join(folder, name));
  await syncFolder(folder);
  await sendOutput(
    ledger,
    file,
    { kind: 'crf', name, bytes: response.length + 1, envelopes: [], sha256 },
    file.mailbox,
    answerName(file, 'crf'),
  );
  if (blocks.length === 0) return;
  const receipts = blocks.map(({ ctr, counted }) => ctr.receipt(counted, hold !== undefined).toString('latin1'));
  const delivery = { fileId: file.id, outputId: null, mailbox: file.mailbox, name: answerName(file, 'receipt') };
  await queueDelivery(ledger, { ...delivery, ctr: receipts.join('\n') });
}

/** A rejected file is held until one is accepted that starts with the same claim and has as many. */
export async function trackResending(
  { ledger }: Site,
  file: FileRow,
  { first, received, hold }: Survey,
): Promise<void> {
  if (!first) return;
  const mark = hash('sha256', `${first.controlNumber} ${first.memberId}`, 'base64url');
  const keyOf = (id: number): string => `awaited ${id} ${mark}`;
  const now = new Date().toISOString();
  if (hold) {
    await claimKeys(ledger, [keyOf(file.id)], file.id, now, now);
    return;
  }
  const held = await ledger
    .selectFrom('files')
    .select('id')
    .where('state', '=', 'held')
    .where('mailbox', '=', file.mailbox)
    .where('verdict', '=', 'rejected')
    .where('received_units', '<=', received.units)
    .where('id', '<>', file.id)
    .execute();
  for (const id of (
    await findSeen(
      ledger,
      held.map((it) => keyOf(it.id)),
      '',
    )
  ).values()) {
    await ledger.updateTable('files').set({ state: 'done', hold: null }).where('id', '=', id).execute();
    await recordEvent(ledger, id, 'superseded', `it was sent again in file ${file.id}`);
  }
}

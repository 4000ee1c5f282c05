// A partner's TA1, 999 or 277CA. One that rejects something is acted on or held, whatever faults it has of its own.
import { createReadStream } from 'node:fs';
import { buffer } from 'node:stream/consumers';
import { isInsurer } from '../../../config/insurers.js';
import { recordEvent } from '../../../ledger/records.js';
import type { FileRow, Hold, Ledger } from '../../../ledger/schema.js';
import { originalPath } from '../../../site/archive.js';
import type { Site } from '../../../site/site.js';
import type { JobResult, PartnerAnswer } from '../../translation/job.js';
import { isAcceptance } from '../../translation/partner-answers.js';
import { settleDisputes } from '../error-report/disputes.js';

const HEAD_BYTES = 4096;
/** In a file whose envelope could not be read. */
const LOOKS_LIKE_ANSWER = /(?:^|\W)(?:TA1\W\d|AK[19]\W[A-Z]|GS\W(?:FA|HN)\W|ST\W(?:99[79]|277)\W)/;

export async function takeAnswers(site: Site, file: FileRow, result: JobResult): Promise<Hold | undefined> {
  const { sound, flawed, hasUnreadRejection, rejectsClaims } = result.answers;
  const held = async (hold: Hold, cause: string): Promise<Hold> => {
    await recordEvent(site.ledger, file.id, 'held', cause);
    return hold;
  };
  const disputes = await settleDisputes(site, file, result);
  let { hold } = disputes;
  for (const answer of [...sound, ...flawed]) {
    const { kind, code, number, isDuplicate } = answer;
    const about = await matchAnswer(site.ledger, file, answer);
    if (disputes.settled.has(number)) continue;
    if (about === undefined)
      hold = await held(
        'unmatched',
        number < 0
          ? `its ${kind} has no control number that can be read`
          : `its ${kind} answers control number ${number}, which was not sent to ${file.mailbox}`,
      );
    else if (isDuplicate)
      hold = await held(
        'rejected-by-partner',
        `partner ${file.mailbox} has refused what it was sent for file ${about} as a duplicate (TA1 025)`,
      );
    else if (!isAcceptance(code))
      hold = await held(
        'rejected-by-partner',
        `partner ${file.mailbox} has rejected what it was sent for file ${about} (${kind} ${code || 'with no verdict'})`,
      );
  }
  // An insurer's rejections of claims are passed on, as disputes.
  if (rejectsClaims && !isInsurer(site.config, file.mailbox))
    hold = await held('rejected-by-partner', `partner ${file.mailbox} has sent a 277CA that rejects claims`);
  if (hold === undefined && (hasUnreadRejection || (await looksLikeAnswer(site, file, result))))
    return held(
      'rejected-by-partner',
      `partner ${file.mailbox} has sent an answer that may be a rejection, and that has faults of its own`,
    );
  return hold;
}

/** Gives the file that was answered. */
async function matchAnswer(
  ledger: Ledger,
  file: FileRow,
  { kind, number, code, isDuplicate }: PartnerAnswer,
): Promise<number | undefined> {
  const sent = await ledger
    .selectFrom('envelopes')
    .select(['file_id', 'answer'])
    .where('number', '=', number)
    .where('mailbox', '=', file.mailbox)
    .executeTakeFirst();
  if (!sent) return undefined;
  // Answers come in any order, and a TA1 that accepts the envelope does not take back what a 999 said of its content.
  if (!(kind === 'TA1' && isAcceptance(code) && sent.answer?.startsWith('999')))
    await ledger
      .updateTable('envelopes')
      .set({ answer: `${kind} ${code}${isDuplicate ? ' 025' : ''}`, answer_file_id: file.id })
      .where('number', '=', number)
      .execute();
  await recordEvent(
    ledger,
    file.id,
    'matched',
    `its ${kind} ${code} answers envelope ${number} of file ${sent.file_id}`,
  );
  await recordEvent(ledger, sent.file_id, 'answered', `${kind} ${code} for envelope ${number}, in file ${file.id}`);
  return sent.file_id;
}

/** Whether a file in which no set or TA1 could be read starts as an answer does. */
async function looksLikeAnswer(
  { config }: Site,
  file: FileRow,
  { report, sets, answers }: JobResult,
): Promise<boolean> {
  if (report.status === 'accepted' || sets.count + answers.sound.length > 0) return false;
  const head = await buffer(createReadStream(originalPath(config.archive, file.token), { end: HEAD_BYTES }));
  return LOOKS_LIKE_ANSWER.test(head.toString('latin1').replaceAll('\0', ''));
}

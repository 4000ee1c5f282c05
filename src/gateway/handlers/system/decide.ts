// Whether a claims system's block goes to its partner, is a duplicate, or is held for a person.
import { isNpi } from '../../../edits/identifiers.js';
import { findSeen } from '../../../ledger/fingerprints.js';
import type { BlockState, FileRow, Hold } from '../../../ledger/schema.js';
import { ctrOf } from '../../../site/blocks.js';
import { mayReceiveFor, maySendAs, partnerWithId } from '../../../site/routing.js';
import type { Site } from '../../../site/site.js';
import { duplicateCutoff, localDate } from '../../../site/site.js';
import type { BlockReading, NotedBlock, NotedInterchange } from '../../translation/job.js';
import { findRepeatedPayment, isDisputedByPartner, isRejectedByPartner } from './repeated-payments.js';
import { blocksWithSameId, isAwaiting, isResubmission } from './same-id.js';

export interface Decision {
  readonly state: BlockState;
  readonly hold?: Hold;
  readonly mailbox?: string;
  /** Follows "block 1". */
  readonly why: string;
}

const MOST_NAMED = 5;

const held = (hold: Hold, why: string): Decision => ({ state: 'held', hold, why });

/** `isApproved` says that an operator has let it go although it repeats something. */
export async function decide(
  site: Site,
  file: FileRow,
  block: NotedBlock,
  envelope: NotedInterchange | undefined,
  isApproved: boolean,
): Promise<Decision> {
  const { config } = site;
  const system = config.systems[file.mailbox];
  if (block.read?.verdict !== 'balanced') return held('out-of-balance', 'is out of balance');
  if (!block.output || !envelope) return held('invalid', 'has errors');
  const { sender, receiver, usage } = envelope;
  if (!maySendAs(config, system, sender, localDate(config, file.received_at)))
    return held('wrong-sender', `is from ${sender}, which is not ${file.mailbox}`);
  const partner = partnerWithId(config, receiver);
  if (partner === undefined) return held('no-route', `is for ${receiver}, which is no partner's id`);
  if (system.mode === 'test' && usage === 'P')
    return held('wrong-mode', 'is marked for production, and comes from a test system');

  const repeat = await judgeRepeat(site, file, block, block.read, partner, isApproved);
  if (repeat) return repeat;
  const others = block.read.providers.filter((npi) => !mayReceiveFor(config, partner, npi));
  if (others.length === 0) return { state: 'forwarded', mailbox: partner, why: `goes to ${partner}` };
  const named = others.slice(0, MOST_NAMED).map((npi) => (isNpi(npi) ? `provider ${npi}` : 'a provider with no NPI'));
  return held('unauthorised', `is about ${named.join(', ')}, which is not in the npis of ${partner}`);
}

async function judgeRepeat(
  site: Site,
  file: FileRow,
  block: NotedBlock,
  { digests, units }: BlockReading,
  partner: string,
  isApproved: boolean,
): Promise<Decision | undefined> {
  const { config, ledger } = site;
  const sameId = isResubmission(block) ? await blocksWithSameId(site, file, block) : [];
  const copies = await ledger
    .selectFrom('blocks')
    .select(['id', 'file_id', 'mailbox', 'sent_at', isRejectedByPartner.as('isRejected')])
    .select(isDisputedByPartner.as('isDisputed'))
    .where('digest', '=', digests.content)
    .where('usage', '=', ctrOf(block.ctr).text('CTR11'))
    .where('mailbox', 'is not', null)
    .execute();
  // A CTRR names its original, so it is a duplicate however old that is.
  const counted = copies.filter(
    (it) => !it.isRejected && ((it.sent_at ?? '') > duplicateCutoff(config) || sameId.some(({ id }) => id === it.id)),
  );
  const toPartner = [
    ...counted.filter(({ mailbox }) => mailbox === partner),
    ...(await oldCopies(site, digests.exact)),
  ];
  const first = toPartner.find(({ isDisputed }) => !isDisputed);
  if (first) return { state: 'duplicate', why: `was forwarded already, in file ${first.file_id}` };
  if (isApproved) return undefined;

  // To drop it might lose what is new in it, and to forward it might double the rest.
  if (toPartner.length > 0)
    return held(
      'repeated',
      `was forwarded already in file ${toPartner[0].file_id}, and ${partner} did not accept all of it`,
    );
  if (counted.length > 0)
    return held('repeated', `was forwarded already in file ${counted[0].file_id}, to ${counted[0].mailbox}`);
  const forwarded = sameId.filter(({ state, isRejected }) => state === 'forwarded' && !isRejected);
  if (forwarded.length > 0 && !sameId.some((it) => isAwaiting(it, block) && it.id > (forwarded.at(-1)?.id ?? 0)))
    return held('unmatched', `differs from the block with its CTR17 that file ${forwarded[0].file_id} forwarded`);
  const earlier = block.kind === '835' ? await findRepeatedPayment(site, file.id, units) : undefined;
  if (!earlier) return undefined;
  if (earlier.file === undefined) return held('repeated', 'has the same payment twice');
  return held('repeated', `has a payment that came before, in file ${earlier.file}`);
}

/** A block from before digests were kept is known only by its file, so a dispute of any block there counts. */
async function oldCopies(
  { config, ledger }: Site,
  digest: string,
): Promise<{ file_id: number; isDisputed: boolean }[]> {
  const [file_id] = (await findSeen(ledger, [`block ${digest}`], duplicateCutoff(config))).values();
  if (file_id === undefined) return [];
  const disputed = ledger
    .selectFrom('blocks')
    .select('id')
    .where('file_id', '=', file_id)
    .where(isDisputedByPartner, '=', 1);
  return [{ file_id, isDisputed: (await disputed.limit(1).executeTakeFirst()) !== undefined }];
}

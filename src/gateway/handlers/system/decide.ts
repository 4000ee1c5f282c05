// Whether a claims system's block goes to its partner, is a duplicate, or is held for a person.
import { isNpi } from '../../../edits/identifiers.js';
import { findSeen } from '../../../ledger/fingerprints.js';
import type { BlockState, FileRow, Hold } from '../../../ledger/schema.js';
import { ctrOf } from '../../../site/blocks.js';
import { mayReceiveFor, maySendAs, partnerWithId } from '../../../site/routing.js';
import type { Site } from '../../../site/site.js';
import { duplicateCutoff, localDate } from '../../../site/site.js';
import type { BlockReading, NotedBlock, NotedInterchange } from '../../translation/job.js';
import { findRepeatedPayment, isRejectedByPartner } from './repeated-payments.js';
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
    .where('digest', '=', digests.content)
    .where('usage', '=', ctrOf(block.ctr).text('CTR11'))
    .where('mailbox', 'is not', null)
    .execute();
  // A CTRR names its original, so it is a duplicate however old that is.
  const counted = copies.filter(
    (it) => !it.isRejected && ((it.sent_at ?? '') > duplicateCutoff(config) || sameId.some(({ id }) => id === it.id)),
  );
  const old = await findSeen(ledger, [`block ${digests.exact}`], duplicateCutoff(config));
  const first = counted.find(({ mailbox }) => mailbox === partner)?.file_id ?? [...old.values()][0];
  if (first !== undefined) return { state: 'duplicate', why: `was forwarded already, in file ${first}` };
  if (isApproved) return undefined;

  // To drop it might lose what is new in it, and to forward it might double the rest.
  if (counted.length > 0)
    return held('repeated', `was forwarded already in file ${counted[0].file_id}, to ${counted[0].mailbox}`);
  const forwarded = sameId.filter(({ state, isRejected }) => state === 'forwarded' && !isRejected);
  if (forwarded.length > 0 && !sameId.some((it) => isAwaiting(it, block) && it.id > (forwarded.at(-1)?.id ?? 0)))
    return held('unmatched', `differs from the block with its CTR17 that file ${forwarded[0].file_id} forwarded`);
  const earlier = block.kind === '835' ? await findRepeatedPayment(site, file.id, units) : undefined;
  return earlier === undefined
    ? undefined
    : held('repeated', `has a payment that file ${earlier} forwarded, and differs from that file`);
}

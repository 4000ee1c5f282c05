// One claim's story, from its arrival to its payment and crossover.
import type { ClaimResponse } from '../../api-types.js';
import { type Child, h } from '../dom.js';
import { findingsCard } from '../findings.js';
import { dollars, time } from '../format.js';
import { address, get, type Query } from '../http.js';
import { badge, buttonLink, card, facts, heading, link, muted, type Step, timeline } from '../parts.js';
import { blockBadge } from './blocks.js';

type Crossover = ClaimResponse['crossovers'][number];

const CROSSOVERS: Record<Crossover['state'], string> = {
  crossed: 'Crossed over to insurer',
  failed: 'Could not cross over to insurer',
  rejected: 'Rejected by insurer',
  suppressed: 'Another insurer pays first, so not sent to Medicaid',
  'not-covered': 'No coverage by another insurer',
  duplicate: 'Sent before to insurer',
};

function steps(claim: ClaimResponse): Step[] {
  const { kind, file, accepted, controlNumber, acknowledgments, block, mentions } = claim;
  const story: Step[] = [
    {
      title: `${kind} received from ${file.mailbox}`,
      body: [link(`/files/${file.id}`, file.name), muted(time(file.receivedAt))],
    },
    accepted
      ? { title: 'Accepted', body: [controlNumber && `Claim control number ${controlNumber}`] }
      : {
          title: claim.repeats ? 'Rejected as a duplicate' : 'Rejected',
          tone: 'bad',
          body: [claim.advice, claim.repeats && link(address('/search', { q: claim.repeats }), 'See the first one')],
        },
  ];
  if (acknowledgments.length)
    story.push({
      title: 'Acknowledged',
      body: acknowledgments.map((it) => [
        link(`/api/outputs/${it.id}`, it.kind.toUpperCase()),
        ' ',
        muted(it.deliveredAt ? `delivered ${time(it.deliveredAt)}` : 'not delivered yet'),
      ]),
    });
  if (block)
    story.push({
      title: block.sentAt ? `Sent to ${block.mailbox}` : 'Not sent on',
      tone: block.hold || block.state === 'out-of-balance' ? 'bad' : undefined,
      body: [[link(`/files/${block.fileId}`, `Block ${block.id}`), ' ', blockBadge(block)], muted(time(block.sentAt))],
    });
  for (const it of mentions)
    story.push({
      title: `${it.kind} from ${it.mailbox}${it.paid === null ? '' : `: paid ${dollars(it.paid)}`}`,
      body: [
        [
          link(`/files/${it.fileId}`, `File ${it.fileId}`),
          ' ',
          !it.accepted && badge('rejected'),
          it.fileState !== 'done' && badge(it.fileState),
        ],
        muted(time(it.receivedAt)),
      ],
    });
  if (accepted && kind.startsWith('837') && !mentions.some((it) => it.kind === '835'))
    story.push({ title: 'No 835 yet', tone: 'plain', body: [] });
  return [...story, ...claim.crossovers.flatMap(crossoverSteps)];
}

function crossoverSteps({ cobaId, state, fileId, receivedAt, errors }: Crossover): Step[] {
  const title = (what: Crossover['state']): string => `${CROSSOVERS[what]} ${cobaId}`.trim();
  const source = [link(`/files/${fileId}`, `File ${fileId}`), muted(time(receivedAt))];
  const causes = errors.flatMap((it) => [
    [link(`/files/${it.fileId}`, `Error ${it.source} ${it.code}`), ` ${it.description}`],
    it.mailbox ? muted(`Notice sent to ${it.mailbox}`) : it.notice === 'unsent' && badge('notice-not-sent', 'bad'),
  ]);
  // An insurer can only reject what it was sent.
  if (state === 'rejected')
    return [
      { title: title('crossed'), body: source },
      { title: title(state), tone: 'bad', body: causes },
    ];
  const tone = state === 'crossed' ? undefined : state === 'failed' ? 'bad' : 'plain';
  return [{ title: title(state), tone, body: [...causes, ...source] }];
}

export async function claimPage(_query: Query, file: string, ordinal: string): Promise<Child> {
  const claim = await get<ClaimResponse>(`/claims/${file}/${ordinal}`);
  const { set, position } = claim.place;
  // A claim that failed may have been corrected, and have crossed since.
  const crossed = claim.crossovers.filter(({ state }) => state === 'crossed');
  const isStranded = claim.crossovers.some(
    ({ state, cobaId }) =>
      ['failed', 'rejected'].includes(state) && !crossed.some((it) => !cobaId || it.cobaId === cobaId),
  );
  return [
    heading(
      `Claim ${claim.account}`,
      [badge(claim.accepted ? 'accepted' : 'rejected'), ' ', isStranded && badge('not-crossed-over', 'bad')],
      buttonLink(address(`/files/${file}/view`, { set, position }), 'Open the viewer'),
    ),
    h(
      'div',
      'columns',
      h(
        'div',
        'stack',
        h(
          'div',
          'card',
          facts({
            Kind: claim.kind,
            Charge: dollars(claim.amount),
            Provider: claim.provider,
            'Claim control number': claim.controlNumber ?? 'None',
          }),
        ),
        findingsCard(claim.findings, claim.findings.length, claim.file.id),
      ),
      card('Story', timeline(steps(claim))),
    ),
  ];
}

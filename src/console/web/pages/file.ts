import type { FileResponse } from '../../api-types.js';
import { replayButton } from '../actions.js';
import { type Child, h } from '../dom.js';
import { findingsCard } from '../findings.js';
import { plural, size, time, words } from '../format.js';
import { get, type Query } from '../http.js';
import { badge, buttonLink, card, fileTiles, heading, link, muted, notice, table, timeline } from '../parts.js';
import { blockCard } from './blocks.js';
import { fileBadge } from './files.js';

function outputsSection({ outputs, deliveries, interchanges, answers, setCount }: FileResponse): Child {
  return [
    card(
      'Outputs',
      table(outputs, 'Nothing was written.', [
        ['Download', (it) => link(`/api/outputs/${it.id}`, it.name)],
        ['Kind', (it) => it.kind.toUpperCase()],
        ['Size', (it) => size(it.bytes), 'number'],
      ]),
    ),
    card(
      'Deliveries',
      table(deliveries, 'Nothing was sent.', [
        ['Name', (it) => it.name],
        ['To', (it) => it.mailbox],
        ['State', (it) => badge(it.state)],
        ['Detail', (it) => time(it.deliveredAt) || it.error, 'prose'],
      ]),
    ),
    interchanges.length > 0 &&
      card(
        'Interchanges',
        table(interchanges, '', [
          ['Number', (it) => it.controlNumber],
          ['Sender', (it) => it.sender],
          ['Receiver', (it) => it.receiver],
          ['Usage', (it) => (it.usage === 'T' ? 'Test' : it.usage === 'P' ? 'Production' : it.usage)],
          ['Envelope', (it) => badge(it.accepted ? 'accepted' : 'rejected')],
        ]),
        muted(plural(setCount, 'set')),
      ),
    answers.length > 0 &&
      card(
        "The partner's answers",
        table(answers, '', [
          ['Envelope', (it) => it.envelope],
          ['From', (it) => it.mailbox],
          ['Answer', (it) => link(`/files/${it.fileId}`, it.answer)],
        ]),
      ),
  ];
}

export async function filePage(_query: Query, id: string): Promise<Child> {
  const story = await get<FileResponse>(`/files/${id}`);
  const { file, events } = story;
  return [
    heading(
      file.name,
      [
        fileBadge(file),
        ' ',
        [`File ${file.id}`, file.kind, `from ${file.mailbox}`, size(file.bytes), time(file.receivedAt)]
          .filter(Boolean)
          .join(' · '),
      ],
      buttonLink(`/files/${id}/view`, 'Open the viewer'),
      buttonLink(`/api/files/${id}/original`, 'Download'),
      story.canReplay && replayButton(file.id),
    ),
    story.why && notice('bad', story.why),
    fileTiles(file),
    h(
      'div',
      'columns',
      h(
        'div',
        'stack',
        story.blocks.map(blockCard),
        findingsCard(story.findings, file.findingCount, file.id),
        outputsSection(story),
      ),
      card(
        'Timeline',
        timeline(
          events.map((it) => ({ title: words(it.action), body: [it.detail, muted(`${time(it.at)} · ${it.actor}`)] })),
        ),
      ),
    ),
  ];
}

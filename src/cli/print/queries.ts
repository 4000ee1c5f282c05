// What the operator's queries print.
import type { Finding } from '../../core/findings.js';
import { formatFinding } from '../../core/format-finding.js';
import { plural, printable } from '../../core/text.js';
import { NOTICE_WORDS } from '../../crossover/reconciliation.js';
import { showSeparators } from '../../ncpdp/wire.js';
import type { ClaimList, ClaimStory } from '../../operator/claims.js';
import type { FileList, FileStory } from '../../operator/files.js';
import type { Status } from '../../operator/status.js';
import type { BlockCounts, BlockView, DeliveryView, EventView, FileView } from '../../operator/views.js';
import { VERDICTS } from './file-report.js';
import { abridged, type Cell, clock, count, money, section, table, totalsTable } from './table.js';

type Zone = string | undefined;

const verdictOf = (accepted: boolean): string => (accepted ? 'accepted' : 'rejected');

export function stateOf({ waiting, state, hold, verdict }: FileView): string {
  if (waiting) return 'waiting';
  if (state === 'held') return `held (${hold})`;
  return state === 'done' && verdict ? VERDICTS[verdict] : state;
}

function rowsOf<T>(headings: readonly string[], items: readonly T[], row: (item: T) => Cell[]): string[] {
  return abridged(items, (shown) => table(headings, shown.map(row)));
}

export function blockTable(blocks: readonly BlockView[]): string[] {
  const counts = (it: BlockCounts): Cell[] => [count(it.records), count(it.units), money(it.amount), count(it.sets)];
  const rows = (it: BlockView): Cell[][] => {
    const state = `${it.state}${it.hold ? ` (${it.hold})` : ''}${it.overdue ? ', overdue' : ''}`;
    const sent = [
      it.id || `#${it.ordinal}`,
      it.kind,
      it.mailbox ?? it.receiver,
      state,
      it.mailbox || it.received ? 'sent' : 'holds',
    ];
    return [
      [...sent, ...counts(it.sent)],
      ...(it.received ? [['', '', '', '', 'received', ...counts(it.received)]] : []),
    ];
  };
  const headings = ['block', 'kind', 'to', 'state', '', '>records', '>units', '>amount', '>sets'];
  return abridged(blocks, (shown) => table(headings, shown.flatMap(rows)));
}

export function deliveryTable(deliveries: readonly DeliveryView[]): string[] {
  return rowsOf(['>delivery', '>file', 'to', 'name', 'state'], deliveries, (it) => [
    ...[it.id, it.fileId, it.mailbox, it.name],
    it.error ? `${it.state}; failed ${plural(it.failures, 'time')}: ${it.error}` : it.state,
  ]);
}

const eventTable = (events: readonly EventView[], zone: Zone): string[] =>
  table(
    ['', '', '', ''],
    events.map(({ at, actor, action, detail }) => [clock(at, zone), actor, action, detail]),
  );

const findingLines = (findings: readonly Finding[], { name }: FileView): string[] =>
  abridged(findings, (shown) => shown.flatMap((finding) => formatFinding(finding, name).split('\n')));

export function printStatus(status: Status, zone: Zone): string[] {
  const { inbound, files, deliveries, receipts } = status.waiting;
  const { date, files: filesToday, ...totals } = status.today;
  const waiting = [
    inbound > 0 && `${plural(inbound, 'file')} in the inbound mailboxes`,
    files > 0 && `${plural(files, 'file')} to translate`,
    deliveries > 0 && `${plural(deliveries, 'output')} to deliver`,
    receipts > 0 && `${plural(receipts, 'block')} without a receipt`,
  ].filter(Boolean);
  return [
    `The gateway is ${status.running ? 'running' : 'not running'}.`,
    waiting.length > 0 ? `Waiting: ${waiting.join(', ')}.` : 'No work is waiting.',
    ...section(
      'Nodes',
      rowsOf(['>node', 'host', '>process', 'seen'], status.nodes, (it) => [
        it.id,
        it.host,
        String(it.pid),
        clock(it.seenAt, zone),
      ]),
    ),
    ...section(`Today, ${date}: ${plural(filesToday, 'file')} from partners`, totalsTable(totals)),
    ...section(
      'Notices',
      rowsOf(['since', ''], status.notices, (it) => [clock(it.since, zone), it.message]),
    ),
    ...section(
      'Held files',
      abridged(status.held, (shown) =>
        shown.flatMap((it) =>
          [`File ${it.id}, ${it.name}, from ${it.mailbox}: ${it.hold}`, `  ${it.why}`].map(printable),
        ),
      ),
    ),
    ...section('Blocks out of balance: "resubmit" or "dismiss"', blockTable(status.outOfBalance)),
    ...section(
      'Overdue receipts: ask the claims system, then "resubmit" or "dismiss"',
      rowsOf(['block', 'kind', 'to', 'sent', '>units', '>amount'], status.overdue, (it) => [
        ...[it.id, it.kind, it.mailbox, it.sentAt && clock(it.sentAt, zone)],
        ...[count(it.sent.units), money(it.sent.amount)],
      ]),
    ),
    ...section('Failing deliveries: a running gateway keeps trying', deliveryTable(status.failing)),
    ...section('Held deliveries: mend the cause, then "resolve --send"', deliveryTable(status.heldDeliveries)),
    ...section('Deliveries in doubt: ask the receiver, then "resolve"', deliveryTable(status.inDoubt)),
    ...section(
      'Files that nobody will read',
      rowsOf(['in', '>entries', 'such as', ''], status.unread, (it) => [
        it.folder,
        it.count,
        it.names.join(', '),
        it.why,
      ]),
    ),
    ...(status.needsAttention ? [] : ['', 'Nothing needs a person.']),
  ];
}

export function printFiles({ files, more }: FileList, zone: Zone): string[] {
  if (files.length === 0) return ['No files.'];
  const rows = files.map((it) => [
    ...[it.id, clock(it.receivedAt, zone), it.mailbox, it.kind || null, stateOf(it)],
    ...[count(it.received.units), count(it.accepted.units), money(it.accepted.amount), it.name],
  ]);
  return [
    ...table(['>file', 'received', 'from', 'kind', 'state', '>units', '>accepted', '>amount', 'name'], rows),
    ...(more ? [`There are more: add --before ${files[files.length - 1].id}, or raise --limit.`] : []),
  ];
}

export function printFile(story: FileStory, zone: Zone): string[] {
  const { file } = story;
  const { received, accepted, rejected } = file;
  const facts = [
    ['from', `${file.mailbox}, at ${clock(file.receivedAt, zone)}`],
    ['state', stateOf(file)],
    ...(story.why && !file.waiting ? [['why', story.why]] : []),
    ['original', `${story.original} (${plural(file.bytes, 'byte')})`],
  ];
  return [
    printable(`File ${file.id}: ${file.name}${file.kind && ` (${file.kind})`}`),
    ...table(['', ''], facts).map((line) => `  ${line}`),
    ...section('Totals', received.units > 0 ? totalsTable({ received, accepted, rejected }) : []),
    ...section('Events', eventTable(story.events, zone)),
    ...section(
      'Interchanges',
      rowsOf(['>', 'sender', 'receiver', 'number', 'usage', ''], story.interchanges, (it) => [
        ...[it.ordinal, it.sender, it.receiver, it.controlNumber, it.usage, verdictOf(it.accepted)],
      ]),
    ),
    ...section(
      'Sets',
      rowsOf(['>', '>interchange', 'kind', 'group', 'number', '>line', ''], story.sets, (it) => [
        ...[it.ordinal, it.interchange, it.kind, it.groupNumber, it.controlNumber, it.line, verdictOf(it.accepted)],
      ]),
    ),
    ...section('Blocks', blockTable(story.blocks)),
    ...section(plural(file.findingCount, 'finding'), findingLines(story.findings, file)),
    ...section(
      'Outputs',
      rowsOf(['kind', '>bytes', 'in the archive'], story.outputs, (it) => [it.kind, count(it.bytes), it.path]),
    ),
    ...section('Deliveries', deliveryTable(story.deliveries)),
    ...section(
      "The partner's answers",
      rowsOf(['>envelope', 'from', 'answer', '>in file'], story.answers, (it) => [
        it.envelope,
        it.mailbox,
        it.answer,
        it.fileId,
      ]),
    ),
  ];
}

export function printClaims({ claims, more }: ClaimList, zone: Zone): string[] {
  if (claims.length === 0) return ['No claim has that number.'];
  return [
    ...claims.flatMap((claim, at) => [...(at > 0 ? [''] : []), ...printClaim(claim, zone)]),
    ...(more ? ['', 'There are more: name a file with --file.'] : []),
  ];
}

function printClaim(claim: ClaimStory, zone: Zone): string[] {
  const { file, place, original } = claim;
  const isPharmacy = claim.kind === 'NCPDP';
  const facts = [
    [isPharmacy ? 'prescription' : 'patient control number', claim.account],
    ['provider', claim.provider],
    ['charge', `$${money(claim.amount)}`],
    ['file', `${file.id}, ${file.name}, from ${file.mailbox} at ${clock(file.receivedAt, zone)}`],
    [
      'place',
      `line ${place.line}, ${isPharmacy ? 'batch' : 'set'} ${place.set}, ${isPharmacy ? 'record' : 'segment'} ${place.position}`,
    ],
  ];
  return [
    printable(`Claim ${claim.controlNumber ?? claim.account} (${claim.kind}): ${verdictOf(claim.accepted)}`),
    ...table(['', ''], facts).map((line) => `  ${line}`),
    ...section('What to do', claim.advice ? [claim.advice] : []),
    ...section('Findings', findingLines(claim.findings, file)),
    ...section('Its block', blockTable(claim.block ? [claim.block] : [])),
    ...section("Its file's events", eventTable(claim.events, zone)),
    ...section(
      'Inquiries, statuses and payments',
      rowsOf(['received', 'kind', 'from', '>file', '>paid', ''], claim.mentions, (it) => [
        ...[clock(it.receivedAt, zone), it.kind, it.mailbox, it.fileId, money(it.paid)],
        it.fileState === 'done' ? verdictOf(it.accepted) : `its file is ${it.fileState}`,
      ]),
    ),
    ...section(
      'Crossovers',
      table(
        ['received', '>file', 'COBA ID', 'outcome', 'error', 'notice', ''],
        claim.crossovers.flatMap(({ receivedAt, fileId, cobaId, state, errors }) => {
          const start = [clock(receivedAt, zone), fileId, cobaId || null, state];
          if (errors.length === 0) return [[...start, '', '', '']];
          return errors.map((it) => [
            ...[...start, `${it.source} ${it.code}`],
            ...[it.mailbox ? `to ${it.mailbox}` : NOTICE_WORDS[it.notice], it.description],
          ]);
        }),
      ),
    ),
    ...section('Original', (original?.segments.map(showSeparators) ?? [claim.originalProblem ?? '']).map(printable)),
  ];
}

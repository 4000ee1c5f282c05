import type { MailboxView, PartnersResponse } from '../../api-types.js';
import type { Child } from '../dom.js';
import { count, time } from '../format.js';
import { address, get } from '../http.js';
import { badge, type Column, card, heading, link, table } from '../parts.js';

const columns = <T extends MailboxView>(...own: Column<T>[]): Column<T>[] => [
  ['Mailbox', (it) => link(address('/files', { mailbox: it.name }), it.name)],
  ['Mode', (it) => badge(it.mode, it.mode === 'test' ? 'warn' : 'good')],
  ...own,
  ['Files', (it) => count(it.files), 'number'],
  ['Last file', (it) => time(it.lastFileAt) || 'None yet', 'number'],
];

export async function partnersPage(): Promise<Child> {
  const { partners, systems } = await get<PartnersResponse>('/partners');
  const insurers = partners.flatMap((partner) => partner.insurers.map((it) => ({ ...it, mailbox: partner.name })));
  return [
    heading('Partners', 'Who sends files, and where their claims go'),
    card(
      'Trading partners',
      table(
        partners,
        'No partner is configured. Add one with claimgate partner add.',
        columns(['Ids', (it) => it.ids.join(', '), 'prose'], ['May send', (it) => it.sends.join(', '), 'prose']),
      ),
    ),
    insurers.length > 0 &&
      card(
        'Insurers',
        table(insurers, '', [
          ['COBA ID', (it) => it.cobaId],
          ['Name', (it) => it.name, 'prose'],
          ['Mailbox', (it) => it.mailbox],
        ]),
      ),
    card(
      'Claims systems',
      table(
        systems,
        'No claims system is configured.',
        columns(
          ['Workloads', (it) => it.workloads.join(', '), 'prose'],
          ['Receives', (it) => it.receives.join(', '), 'prose'],
        ),
      ),
    ),
  ];
}

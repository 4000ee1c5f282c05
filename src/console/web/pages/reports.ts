import type { Api } from '../../api-types.js';
import type { Child } from '../dom.js';
import { count, dollars } from '../format.js';
import { address, get, type Query } from '../http.js';
import { buttonLink, card, code, filters, heading, table } from '../parts.js';

export async function reportsPage(query: Query): Promise<Child> {
  const [top, rates] = await Promise.all([
    get<Api['GET /api/reports/top-errors']['response']>('/reports/top-errors', query),
    get<Api['GET /api/reports/error-rate']['response']>('/reports/error-rate', query),
  ]);
  const csv = (report: string): Child =>
    buttonLink(address(`/api/reports/${report}`, { ...query, format: 'csv' }), 'Download CSV');
  return [
    heading('Error reports', 'Which edits fail most, and for whom'),
    filters(query, [
      ['since', 'Since', 'date'],
      ['until', 'Until', 'date'],
      ['workload', 'Workload', 'text'],
      [
        'test',
        'Files',
        [
          ['', 'Production'],
          ['true', 'Test'],
        ],
      ],
    ]),
    card(
      'Top ten errors',
      table(top.rows, 'No errors in this period.', [
        ['Workload', (it) => it.workload],
        ['Rank', (it) => it.rank, 'number'],
        ['Edit', (it) => code(it.edit)],
        ['Rule', (it) => it.description, 'prose'],
        ['Occurrences', (it) => count(it.occurrences), 'number'],
        ['Claims in error', (it) => count(it.claimsInError), 'number'],
      ]),
      csv('top-errors'),
    ),
    card(
      'Error rate by submitter',
      table(rates.rows, 'No claims in this period.', [
        ['Workload', (it) => it.workload],
        ['Submitter', (it) => it.submitter],
        ['Kind', (it) => it.kind],
        ['Claims', (it) => count(it.claims), 'number'],
        ['Charges', (it) => dollars(it.charges), 'number'],
        ['In error', (it) => count(it.claimsInError), 'number'],
        ['Rate', (it) => `${it.percentage}%`, 'number'],
      ]),
      csv('error-rate'),
    ),
  ];
}

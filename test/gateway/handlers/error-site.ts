// A gateway with two submitters and an insurer, and Detailed Error Reports written by CR 13154's positions.
import { onTestFinished } from 'vitest';
import { readConfig } from '../../../src/config/config.js';
import { replaceProviders } from '../../../src/ledger/providers.js';
import { openSite } from '../../../src/site/site.js';
import { gatewaySite } from '../../support/gateway.js';
import { claim, file, HEADER, provider, subscriber } from '../../support/x12.js';

export const SENTENCE =
  'This claim(s) was/were not crossed over due to claim data errors or was/were rejected by the supplemental insurer.';
export const [NORTH, SOUTH] = ['1681320952', '1234567893'];
export const REFERENCE = '12302    260200000150PO';

const address = { street: '1 ELM ST', city: 'ASHMERE', state: 'MD', zip: '21201' };
const insurer = (cobaId, more = {}) => ({ cobaId, name: `PLAN ${cobaId}`, address, ...more });

export const PARTNERS = {
  demo: { ids: ['SUBMITTER01'] },
  agent: { ids: ['AGENT01'] },
  plan: { ids: ['PLAN01'], insurers: [insurer('55001'), insurer('55002', { mode: 'test' }), insurer('00101')] },
  rival: { ids: ['RIVAL01'], insurers: [insurer('55003')] },
};

/** A, B and C are North's, and D is South's. The charges are powers of two, so a total tells which are in it. */
export const CLAIMS = file([
  ...HEADER,
  ...provider(1, 'NORTH'),
  ...[...subscriber(2, 1, 'ASH'), ...claim('A', 1)],
  ...[...subscriber(3, 1, 'BIRCH'), ...claim('B', 2)],
  ...[...subscriber(4, 1, 'CEDAR'), ...claim('C', 4)],
  ...provider(5, 'SOUTH').map((segment) => segment.replace(NORTH, SOUTH)),
  ...[...subscriber(6, 5, 'DOGWOOD'), ...claim('D', 8)],
]);

export async function errorSite(settings = {}) {
  const here = await gatewaySite({ partners: PARTNERS, ...settings });
  const site = await openSite(readConfig(here.path('claimgate.yaml')));
  onTestFinished(() => site.ledger.destroy());
  return {
    ...here,
    site,
    async send(mailbox, content, name = 'in.dat') {
      here.drop(mailbox, name, content);
      await here.work();
      return here.sql('select max(id) as id from files')[0].id;
    },
    numberOf: (account) =>
      here.sql("select control_number from claims where account = ? and kind <> '277CA'", account)[0].control_number,
    enrol: (npi, submitters) =>
      replaceProviders(site.ledger, [
        {
          ...{ line: 2, npi, tax_id: '', name: 'NORTH CLINIC', from_date: '20000101', to_date: '99999999' },
          ...{ street: '1 REED WAY', city: 'HOLLIN', state: 'MD', zip: '21208', submitters },
        },
      ]),
  };
}

/** Texts by the position of their first byte, from 1. */
const record = (length, fields) =>
  Object.entries(fields)
    .reduce((text, [start, value]) => text.padEnd(start - 1) + value, '')
    .padEnd(length);
const ten = (count) => String(count).padStart(10, '0');

export function errorReport(given, layout = 'X12') {
  const usual = { cobaId: '55001', source: '333', code: 'H10012', description: 'NOT OURS', reference: REFERENCE };
  const details = given.map((it) => ({ ...usual, ...it }));
  const count = (source) => ten(details.filter((it) => it.source === source).length);
  const percent = (source) => String(2 * count(source)).padStart(3, '0');
  const start = { 1: '20260122', 9: ten(50), 19: count('111') };
  const records =
    layout === 'X12'
      ? [
          ...details.map((it) =>
            record(600, {
              ...{ 1: '20260122', 18: it.cobaId, 28: it.member, 40: it.number.slice(0, 14), 74: it.source },
              ...{ 77: it.code, 233: it.reference, 263: it.number, 286: it.description },
            }),
          ),
          record(600, {
            ...start,
            29: count('222'),
            39: percent('222'),
            42: count('333'),
            52: percent('333'),
            74: '999',
          }),
        ]
      : [
          ...details.map((it) =>
            record(289, {
              ...{ 1: '20260122', 16: it.cobaId, 21: it.member, 33: it.number, 60: it.source, 63: it.code },
              ...{ 69: it.description, 219: it.reference.replace('50P', '20P') },
            }),
          ),
          record(289, { ...start, 29: count('333'), 39: percent('333'), 60: '999' }),
        ];
  return records.map((text) => `${text}\n`).join('');
}

export const rowsOf = (csv) => csv.trimEnd().split('\r\n').slice(1);
export const accountsIn = (notice) => [...notice.matchAll(/Patient control number: +(.*)/g)].map(([, it]) => it);

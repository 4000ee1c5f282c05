// A gateway with insurers to take crossover flat files.
import { buildRecord } from '../../../src/records/build-record.js';
import { MEMBERS } from '../../crossover/claims-samples.js';
import { lines } from '../../support/flat.js';
import { gatewaySite, SETTINGS } from '../../support/gateway.js';

export * from '../../crossover/claims-samples.js';

const address = { street: '9 ELM ST', city: 'ASHMERE', state: 'VA', zip: '22030' };
const partner = (id, cobaId, name, more = {}) => ({ ids: [id], insurers: [{ cobaId, name, address, ...more }] });

export const CLAIMS_SETTINGS = {
  partners: {
    demo: { ids: ['SUBMITTER01'] },
    gap: partner('GAP01', '30001', 'GAP PLAN'),
    plan: {
      ...partner('PLAN01', '00101', 'FIRST PLAN', { dataSets: { '837P': 'PLAN.B.{seq}' } }),
      delimiters: { element: '|', terminator: '!' },
    },
    state: partner('STATE01', '70001', 'STATE PLAN'),
    trial: partner('TRIAL01', '00202', 'TRIAL PLAN', { mode: 'test' }),
    named: partner('NAMED01', '55001', 'NAMED PLAN'),
  },
  systems: { ...SETTINGS.systems, lab: { workloads: ['12302'], receives: ['837P'], mode: 'test' } },
};

/** `coverage` has the names that each mailbox's insurer covers. */
export async function claimsSite(coverage = { gap: ['ASH'] }) {
  const site = await gatewaySite(CLAIMS_SETTINGS);
  for (const [mailbox, names] of Object.entries(coverage)) {
    const id = { 'COBA-ID': CLAIMS_SETTINGS.partners[mailbox].insurers[0].cobaId };
    const details = names.map((name) =>
      buildRecord('ELIGIBILITY', 'E01', {
        ...{ ...id, EFFECTIVE: '20250101', ACTION: 'A', SURNAME: name, 'FIRST-NAME': 'ANNA', 'MIDDLE-INITIAL': 'Q' },
        ...{ 'BIRTH-DATE': '19461004', SEX: 'F', 'MEDICARE-ID': MEMBERS[name], FROM: '20250101', TO: '20251231' },
        ...{ 'SUPPLEMENTAL-ID': `${mailbox}-${name}`.toUpperCase(), POLICY: `G${id['COBA-ID']}` },
      }),
    );
    const header = buildRecord('ELIGIBILITY', 'E00', { ...id, CREATED: '20250101' });
    site.drop(
      mailbox,
      'e',
      lines([header, ...details, buildRecord('ELIGIBILITY', 'E99', { COUNT: `${names.length}` })]),
    );
  }
  await site.work();
  for (const mailbox of Object.keys(coverage)) site.take(mailbox);
  const last = () => site.sql("select * from files where role = 'system' order by id desc")[0];
  return {
    ...site,
    last,
    /** Gives what the system is answered, by ending. */
    async send(content, mailbox = 'mcs') {
      site.drop(mailbox, 'paid.cob', content);
      await site.work();
      return Object.fromEntries(
        Object.entries(site.take(mailbox)).map(([name, text]) => [name.split('.').at(-1), text]),
      );
    },
    sent: (mailbox) => Object.values(site.take(mailbox)),
    fates: () =>
      site
        .sql(
          "select trim(coba_id || ' ' || state) as it from crossovers where file_id = ? order by ordinal, rank",
          last().id,
        )
        .map(({ it }) => it),
    edits: () =>
      site.sql('select edit from findings where file_id = ? order by ordinal', last().id).map(({ edit }) => edit),
  };
}

/** The source and code of each detail of a professional or institutional error report. */
export const codesIn = (der) =>
  der
    .split('\n')
    .slice(0, -2)
    .map((it) => it.slice(73, 82).trim());

// What a claims system or an insurer sent after the backup that is restored.
import { expect, test } from 'vitest';
import { CONFIG, claims, operatorSite } from '../support/operator.js';
import { convert, synthetic } from '../support/run.js';

const WITH_INSURER = CONFIG.replace(
  'systems:',
  `  medigap:
    ids: [EXAMPLEPLAN]
    insurers:
      - cobaId: "30001"
        name: EXAMPLE MEDIGAP PLAN
        address: { street: 1 EXAMPLE PLAZA, city: ASHMERE, state: MD, zip: "21201" }
systems:`,
);

/** A site whose claims have been paid and crossed over since its backup, and whose ledger is then lost. */
function paidSite() {
  const site = operatorSite(WITH_INSURER);
  const collect = () =>
    ['demo', 'medigap'].flatMap((mailbox) =>
      site.list(`outbound/${mailbox}`).flatMap((name) => {
        if (name.startsWith('.')) return [];
        site.remove(`outbound/${mailbox}/${name}`);
        return /\.x12$|^PCOB/.test(name) ? [mailbox] : [];
      }),
    );
  site.send(claims(1));
  site.json('backup copy');
  site.run('generate eligibility --claims 3 --sender 30001 --out inbound/medigap/members');
  site.work();
  site.run('simulate --once');
  const paid = site
    .list('inbound/mcs')
    .filter((name) => /\.(flat|cob)$/.test(name))
    .map((name) => [name, site.read(`inbound/mcs/${name}`)]);
  site.work();
  expect(collect()).toEqual(['demo', 'medigap']);
  site.eraseLedger();

  const resend = () => {
    for (const [name, text] of paid) site.drop('mcs', name, text);
    site.work();
  };
  const inDoubt = () => site.json('status', 1).inDoubt.filter(({ name }) => name.endsWith('.x12'));
  return { site, collect, resend, inDoubt };
}

test('files are read again in their order, and before a second copy, so each payment and crossover goes once', () => {
  const { site, collect, resend, inDoubt } = paidSite();
  site.run('restore copy');
  resend();
  expect(collect()).toEqual([]);
  const doubted = inDoubt();
  expect(doubted.map(({ mailbox }) => mailbox).sort()).toEqual(['demo', 'medigap']);
  expect(doubted.every(({ fileId }) => fileId < 10)).toBe(true);
  site.json(`resolve ${doubted.map(({ id }) => id).join(' ')} --send`);
  expect(collect()).toEqual(['demo', 'medigap']);
  expect(site.json('verify').differences).toEqual([]);
});

test('a second copy of what was dismissed after a restore waits for a person', () => {
  const { site, collect, resend, inDoubt } = paidSite();
  site.run('restore copy');
  // As under a configuration that was put back from an older copy.
  site.configure(WITH_INSURER.replace('12302', '12309'));
  site.work();
  const { held } = site.json('status', 1);
  for (const { id } of held) site.json(`dismiss ${id} --reason arrived`);
  site.configure(WITH_INSURER);
  resend();
  expect(collect()).toEqual([]);
  expect(inDoubt()).toMatchObject([{ mailbox: 'medigap' }]);
  expect(site.json('status', 1).held).toMatchObject([{ kind: '835', hold: 'repeated' }]);
});

test('of two copies of an 835, the one in doubt is the one that went, although it came second', async () => {
  const site = operatorSite(CONFIG.replace('[SUBMITTER01]', '[SUBMITTER01], npis: []'));
  const { flat } = (await convert(synthetic('835', { claims: 2 }))).files;
  site.work();
  site.json('backup copy');
  site.drop('mcs', 'first', flat);
  site.work();
  site.configure(CONFIG);
  site.drop('mcs', 'second', flat);
  site.work();
  expect(site.list('outbound/demo')).toEqual(['00000002-1.x12']);
  site.remove('outbound/demo/00000002-1.x12');
  site.eraseLedger();
  site.run('restore copy');
  site.work();
  const names = site.json('status', 1).inDoubt.map(({ name }) => name);
  expect(names.filter((name) => name.endsWith('.x12'))).toEqual(['00000002-1.x12']);
});

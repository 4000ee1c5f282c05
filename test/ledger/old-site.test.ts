// Every release must open the sites that earlier ones left, and go on from them. test/fixtures/make-site.js made them.
import { cpSync, readdirSync, readFileSync } from 'node:fs';
import { expect, onTestFinished, test } from 'vitest';
import { verifyPassword } from '../../src/config/passwords.js';
import { findUser } from '../../src/console/accounts.js';
import { openLedger } from '../../src/ledger/open.js';
import { findProviders } from '../../src/ledger/providers.js';
import { ON_POSTGRES } from '../support/ledger.js';
import { claims, operatorSite } from '../support/operator.js';

const FORMATS = readdirSync('test/fixtures').filter((name) => name.startsWith('format-'));

test.each(FORMATS)('a site of %s is read, and its work goes on', async (format) => {
  const site = operatorSite();
  const config = readFileSync(`test/fixtures/${format}/claimgate.yaml`, 'utf8');
  cpSync(`test/fixtures/${format}`, site.path('var'), { recursive: true });
  site.configure(config);
  if (ON_POSTGRES) site.json('move-ledger var/ledger.db');

  const files = site.json('files').files.toReversed();
  expect(files.map(({ kind, state, accepted }) => `${kind} ${state} ${accepted.units} ${accepted.amount}`)).toEqual([
    'ELIGIBILITY done 4 0.00',
    '837P done 6 1640.08',
    '837P crossover done 6 1640.08',
    'receipt done 0 0.00',
    '835 done 6 0.00',
    'NCPDP held 12 2570.43',
    '837I done 4 12887.64',
  ]);
  expect(site.json('status', 1)).toMatchObject({
    held: [{ id: 6, hold: 'no-route' }],
    failing: [{ name: '00000007-1.flat' }],
  });
  const story = site.json('show 2');
  expect(story.blocks).toMatchObject([{ id: '2-1', state: 'receipted' }]);
  expect(site.json('crossovers').outcomes).toMatchObject([
    { outcome: 'not-covered', units: 4, amount: '1101.63' },
    { outcome: 'crossed', cobaId: '30001', units: 2, amount: '538.45' },
  ]);
  const [crossed] = site.sql("select * from crossovers where state = 'crossed' order by ordinal");
  expect(site.json(`claim ${crossed.control_number}`).claims).toMatchObject([
    { original: expect.anything(), crossovers: [{ cobaId: '30001', state: 'crossed' }] },
  ]);
  expect(site.run(`coverage ${crossed.member_id}`).stdout).toContain('30001');
  expect(site.json('backup copy')).toMatchObject({ files: 23, damaged: [] });
  const ledger = await openLedger(site.location);
  onTestFinished(() => ledger.destroy());
  expect(await verifyPassword('a long test password', (await findUser(ledger, 'olive')).password_hash)).toBe(true);
  expect((await findProviders(ledger, [crossed.provider])).get(crossed.provider)).toMatchObject([
    { submitters: ['SUBMITTER01'] },
  ]);

  // However old the site has grown, its files are to be within the duplicate window.
  site.sql('update fingerprints set seen_at = ?', new Date().toISOString());
  site.configure(`${config}  vms: { workloads: ["16013"], receives: [NCPDP] }\n`);
  const [{ last }] = site.sql('select max(number) as last from envelopes');
  site.send(readFileSync(story.original, 'latin1'));
  site.send(claims(1));
  site.json('replay 6');
  expect(site.json('show 8')).toMatchObject({
    file: { verdict: 'rejected' },
    blocks: [],
    findings: [{ edit: expect.stringContaining('duplicate') }],
  });
  expect(['fiss', 'mcs', 'vms'].map((it) => site.list(`outbound/${it}`))).toEqual([
    ['00000007-1.flat'],
    ['00000009-1.flat'],
    ['00000006-1.flat'],
  ]);
  const afterCtr = (path) => site.read(path).slice(350);
  expect(afterCtr('outbound/fiss/00000007-1.flat')).toBe(
    afterCtr(`var/archive/${site.json('show 7').outputs[0].path}`),
  );
  expect(site.sql('select min(number) as first from envelopes where file_id > 7')[0].first).toBeGreaterThan(last);
  const numbers = site.sql('select control_number from claims where file_id in (2, 7, 9)');
  expect(new Set(numbers.map((it) => it.control_number)).size).toBe(6 + 4 + 3);
  expect(site.json('close-day')).toMatchObject({ balanced: true, sent: { units: 12 + 4 + 3 } });
});

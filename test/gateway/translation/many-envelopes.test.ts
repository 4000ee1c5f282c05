import { expect, test } from 'vitest';
import { EnvelopeNotes, MAX_INTERCHANGES } from '../../../src/gateway/translation/envelope-notes.js';
import { runJob } from '../../../src/gateway/translation/run-job.js';
import { gatewaySite } from '../../support/gateway.js';
import { workspace } from '../../support/workspace.js';
import { group, interchange, ONE_CLAIM, set } from '../../support/x12.js';

const emptySets = (count) => Array.from({ length: count }, (_, at) => set([], String(1000 + at)));

test("a file's sets and error records are handed over in batches, and not kept", async () => {
  const { path } = workspace({ in: interchange([group(emptySets(10_001))]) });
  const job = {
    ...{ fileId: 1, name: 'in', source: path('in'), folder: path('out'), options: {} },
    ...{
      partner: { ids: ['SUBMITTER01'], sends: ['837P'] },
      duplicates: new Map(),
      repeats: { pages: [], firsts: new Set() },
    },
    ...{ claimNumbers: { first: 1, count: 0 }, envelopeNumbers: { first: 1, count: 9 } },
  };
  const handed = [];
  const result = await runJob(job, ({ table }) => handed.push(table));
  expect(handed).toEqual(['sets', 'sets', 'error_records', 'error_records']);
  const [kept] = result.errors.batches.map(({ json }) => Object.values(JSON.parse(json)));
  expect([result.sets.count, result.sets.batches.length, kept.length < 10]).toEqual([10_001, 1, true]);
  // Each edit's last record stands for all of the sets that have none of their own.
  expect(kept.at(-1)).toMatchObject({ set_number: '', occurrences: expect.toSatisfy((count) => count > 5000) });
});

test('the sets and claims of a group or an interchange that fails are recorded as rejected', async () => {
  const site = await gatewaySite();
  const claims = (account) => set(ONE_CLAIM.map((it) => it.replace('CLM*A', `CLM*${account}`)));
  const groups = ['A', 'B', 'C', 'D'].map((account, at) => group([claims(account)], at + 1));
  const first = interchange(groups, '000000001').replace('GE*1*2', 'GE*2*2').replace('GE*1*3', 'GE*2*3');
  site.drop('demo', 'a', first + interchange([group([claims('E')])], '000000002').replace('IEA*1', 'IEA*2'));
  await site.work();
  for (const table of ['sets', 'claims'])
    expect(site.sql(`select accepted from ${table} order by ordinal`).map(({ accepted }) => accepted)).toEqual([
      1, 0, 0, 1, 0,
    ]);
});

test('a file with too many interchanges is refused as soon as it passes the limit', () => {
  const notes = new EnvelopeNotes();
  const open = () => notes.openInterchange({ sender: 'A', receiver: 'B', control_number: '1', usage: 'P' }, 1);
  for (let count = 0; count < MAX_INTERCHANGES; count++) open();
  expect(open).toThrow('more than 50,000 interchanges');
});

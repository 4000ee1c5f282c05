import { writeFileSync } from 'node:fs';
import { expect, test } from 'vitest';
import { CONFIG, example, withOtherPayers } from '../../crossover/simulated.js';
import { convert } from '../../support/run.js';
import { workspace } from '../../support/workspace.js';

const MISFIT = `  misfit:
    ids: [AN-ID-TOO-LONG-FOR-ISA08]
    insurers: [{ cobaId: "55999", name: ODD PLAN, address: *a }]
`;

test('claims go from the 837 through payment to their insurers, or else to a notice, and the counts balance', async () => {
  const here = workspace({
    'claimgate.yaml': CONFIG.replace('systems:', `${MISFIT}systems:`),
    'providers.csv': example('providers.csv'),
    'inbound/plan/eligibility.txt': example('eligibility.txt'),
    // The second claim names a Medigap insurer, and the third one that no 837 can be addressed to.
    'inbound/demo/p.edi': withOtherPayers(example('professional-claims.edi'), ['', '55001', '55999']),
    'inbound/demo/i.edi': example('institutional-claims.edi'),
    'inbound/demo/n.ncpdp': example('pharmacy-claims.ncpdp'),
  });
  const texts = (mailbox, pattern) =>
    here
      .list(`outbound/${mailbox}`)
      .flatMap((name) => (pattern.test(name) ? here.read(`outbound/${mailbox}/${name}`) : []));
  const run = (command, status = 0) => {
    const result = here.run(command);
    expect(result.status, result.stdout + result.stderr).toBe(status);
    return result.stdout;
  };
  run('providers import providers.csv');
  run('run --once');
  run('simulate --once');
  run('run --once', 1);

  const crossed = texts('plan', /^PCOB/);
  const reports = await Promise.all(crossed.map((text) => convert(text, { edits: 'hipaa' })));
  expect(reports.map(({ status, findings }) => [status, findings])).toEqual(Array(4).fill(['accepted', []]));
  const all = (text, pattern) => [...text.matchAll(pattern)].map((match) => match[1]);
  expect(crossed.map((text) => all(text, /(?:46\*(?=\d+~HL)|\x1cFO|~CLM\*|\x1cD2)([\w-]+)/g).join(' ')).sort()).toEqual(
    ['30001 101000000001', '30001 AB-000002', '30001 BB-000001 BB-000005', '55001 BB-000002'],
  );
  const professional = crossed.find((text) => text.includes('BB-000001'));
  const remitted = texts('demo', /\.x12$/).join('');
  expect(all(professional, /AMT\*D\*([\d.]+)/g)).toEqual(all(remitted, /CLP\*BB-00000[15]\*1\*[\d.]+\*([\d.]+)/g));
  expect(crossed.find((text) => text.includes('BB-000002'))).toContain('NM1*IL*1*PATEL*ROY****MI*GAP1~');
  expect(crossed.find((text) => text.startsWith('\x02'))).toMatch(
    /\x1c2AGAP000104\x1e.*16013 {4}\d{10}20PO {12}\x03$/s,
  );

  const [reference] = all(professional, /BHT\*0019\*00\*([^*]+)/g);
  const rejection = example('insurer-rejection.edi').replace(/12302 {4}\w{14}/, reference);
  writeFileSync(here.path('inbound/plan/rejection.edi'), rejection);
  run('run --once');
  const notices = texts('demo', /\.notice$/).map((text) => all(text, /(?:^NPI|Patient control number:) +(\S+)/gm));
  expect(notices).toEqual([
    ['1084647043', 'BB-000003'],
    ['1813231283', 'BB-000005'],
  ]);

  const answers = texts('all', /\.(crf|der|csv)$/).length;
  const outcomes = run('simulate --once --json').trim().split('\n').map(JSON.parse);
  expect([answers, outcomes.filter((it) => it.reportsRead).length]).toEqual([7, 7]);
  expect(here.list('outbound/all')).toEqual([]);

  const totals = JSON.parse(run('crossovers --json'));
  expect(totals.outcomes.map((it) => `${it.cobaId} ${it.outcome} ${it.units} ${it.amount}`)).toEqual([
    ' not-covered 16 15601.92',
    '30001 crossed 3 573.90',
    '30001 rejected 1 385.70',
    '55001 crossed 1 250.00',
    '55999 failed 1 286.63',
  ]);
  expect([totals.received.units, totals.check.holds]).toEqual([22, true]);
});

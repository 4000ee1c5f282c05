import { expect, test, vi } from 'vitest';
import { ledgerLocation, readConfig } from '../../src/config/config.js';
import { workspace } from '../support/workspace.js';

const read = (text, files = {}) => readConfig(workspace({ 'c.yaml': text, ...files }).path('c.yaml'));
const PARTNER = 'partners:\n  a:\n    ids: [X]\n';

test.each([
  ['partners:\n  a:\n    id: [X]', '3: partners.a.id: not a setting'],
  ['partners:\n  a:\n    mode: test', '2: partners.a.ids: required, and missing'],
  [`${PARTNER}    npis:\n      - 1234567893\n      - 1234567890`, '6: partners.a.npis.1: not an NPI'],
  [`${PARTNER}    delimiters: { element: ":" }`, '4: partners.a.delimiters: the four delimiters must differ'],
  [`${PARTNER}  b:\n    ids: [Y, X]`, '5: partners.b.ids.1: X belongs to partners.a already'],
  [`${PARTNER}systems:\n  A: { workloads: [1], receives: [] }`, '5: systems.A: this mailbox belongs to partners.a'],
  ['partners:\n  ../a: { ids: [X] }', "2: partners.../a: a mailbox's name is"],
  [
    'systems:\n  a: { workloads: [1], receives: [276] }\n  b: { workloads: [1], receives: [276] }',
    '3: systems.b.workloads.0: the 276 for 1 belongs to systems.a',
  ],
  ['workloadChanges:\n  - { from: 1, to: 2, on: 2026-02-30 }', '2: workloadChanges.0.on: expected a date'],
  [
    'workloadChanges:\n  - { from: 1, to: 2, on: 2026-02-01 }\n  - { from: 2, to: 1, on: 2026-03-01 }',
    '2: workloadChanges.0: this change leads back',
  ],
  ['\nsettleMs: 2s', '2: settleMs: '],
  ['closeDayAt: "24:00"', '1: closeDayAt: expected a time'],
])('%j is refused with its key and line', (text, message) => {
  expect(() => read(text)).toThrow(`c.yaml:${message}`);
});

test('ids keep their spelling, quoted or not', () => {
  const config = read(`partners:
  007: { ids: [00123, 1e3, 0x1F, 12.50], sends: [276] }
systems:
  s: { workloads: [01112], receives: [276] }
workloadChanges: [{ from: 01102, to: 01112, on: 2026-07-01 }]`);
  expect(config.partners['007']).toMatchObject({ ids: ['00123', '1e3', '0x1F', '12.50'], sends: ['276'] });
  expect(config.systems.s.workloads).toEqual(['01112']);
  expect(config.workloadChanges).toEqual([{ from: '01102', to: '01112', on: '2026-07-01' }]);
});

test('a secret comes from the environment or a file', () => {
  vi.stubEnv('CLAIMGATE_TEST_LEDGER', 'from-env.db');
  expect(ledgerLocation(read('database: { env: CLAIMGATE_TEST_LEDGER }'))).toMatch(/.from-env\.db$/);
  expect(ledgerLocation(read('database: { file: s }', { s: 'from-file.db\r\n' }))).toMatch(/.from-file\.db$/);
});

test.each([
  ['{ env: CLAIMGATE_TEST_UNSET }', 'the environment variable CLAIMGATE_TEST_UNSET is not set'],
  ['{ file: none }', 'the file none does not exist'],
  ['{ file: empty }', 'the file empty is empty'],
  ['{ file: url }', 'expected the path of a SQLite file, or a URL that starts with postgres://'],
])('database: %s is refused when it is needed', (value, message) => {
  const config = read(`\ndatabase: ${value}`, { empty: '\n', url: 'mysql://me:secret@localhost/x' });
  expect(() => ledgerLocation(config)).toThrow(new RegExp(`c.yaml:2: database: ${message}$`));
});

test('init writes a configuration and its mailboxes, and never replaces one', () => {
  const { run, list } = workspace();
  expect(run('run --once')).toMatchObject({ status: 2, stderr: expect.stringContaining('claimgate init') });
  expect(run('init').stdout).toContain('wrote claimgate.yaml');
  expect(list('inbound')).toEqual(['demo', 'fiss', 'mcs', 'vms']);
  expect(run('init').stdout).toContain('kept claimgate.yaml');
  run('generate 837P --out inbound/dmeo/a.edi');
  expect(run('run --once').stdout.match(/"folder":"\w+"/g)).toEqual(['"folder":"dmeo"']);
});

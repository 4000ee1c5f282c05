import { closeSync, linkSync, mkdirSync, openSync, symlinkSync } from 'node:fs';
import { describe, expect, test } from 'vitest';
import { lines, sample, withFields } from '../support/flat.js';
import { convert, synthetic } from '../support/run.js';
import { workspace } from '../support/workspace.js';

const payment = await sample('835');
const flat = lines(payment.records);
const good = synthetic('837P', { claims: 2, lineBreaks: true });
const [first, second] = good.match(/^CLM.*/gm).map((segment) => segment.split('*'));
const bad = good.replace(second.join('*'), second.with(2, '50').join('*'));
const badLine = good.split('\n').indexOf(second.join('*')) + 1;
const money = (amount) => Number(amount).toFixed(2);

describe('translate', () => {
  test('names each output after its input, and tells the kind from the content', async () => {
    const { run, list, read } = workspace({ 'in/a.2026.flat': good, 'b.edi': flat });
    const { status, stdout, stderr } = run('translate in/a.2026.flat b.edi --out out --now 2026-01-15T05:30-05:00');
    expect([status, stderr]).toEqual([0, '']);
    expect(list('out')).toEqual(['a.2026.277ca', 'a.2026.999', 'a.2026.flat', 'a.2026.trn', 'b.x12']);
    expect(read('out/a.2026.flat')).toBe((await convert(good)).files.flat);
    expect(read('out/b.x12')).toBe(payment.x12);
    expect(stdout).toMatch(/^b\.edi: accepted\n.*\n {2}received +3 +0\.00\n/m);
  });

  test('--json prints one line for each input', () => {
    const { status, stdout } = workspace({ 'a.edi': bad, b: flat }).run('translate a.edi b --out out --json');
    const reports = stdout
      .trimEnd()
      .split('\n')
      .map((line) => JSON.parse(line));
    expect([status, reports.map((report) => report.status)]).toEqual([1, ['partial', 'accepted']]);
    expect(reports[0]).toEqual({
      input: 'a.edi',
      status: 'partial',
      received: { units: 2, amount: money(Number(first[2]) + 50) },
      accepted: { units: 1, amount: money(first[2]) },
      rejected: { units: 1, amount: '50.00' },
      findingCount: 1,
      findings: [
        {
          edit: 'X222.2300.CLM02.balance',
          severity: 'error',
          message: expect.stringContaining('50.00'),
          line: badLine,
          position: badLine - 2,
          loop: '2300',
          segment: 'CLM',
          element: 'CLM02',
          claim: second[1],
        },
      ],
      outputs: ['flat', 'trn', '999', '277ca'].map((kind) => ({ kind, path: `out/a.${kind}` })),
    });
  });

  test('reads standard input, and takes a time without a zone for UTC', () => {
    const { run, list, read } = workspace();
    const options = { input: good, env: { ...process.env, TZ: 'Asia/Tokyo' } };
    expect(JSON.parse(run('translate - --out . --json --now 2026-03-01T01:02:03', options).stdout).input).toBe('-');
    expect(list()).toEqual(['stdin.277ca', 'stdin.999', 'stdin.flat', 'stdin.trn']);
    expect(read('stdin.flat').slice(113, 126)).toBe('2026060010203');
  });

  test("leaves no earlier run's output beside a rejection", () => {
    const { run, list } = workspace({ 'a.edi': good.slice(0, -200), 'out/a.flat': flat, 'out/b.flat': flat });
    expect(run('translate a.edi --out out').status).toBe(1);
    expect(list('out')).toEqual(['a.ta1', 'a.trn', 'b.flat']);
  });
});

describe('validate', () => {
  test('prints a finding as a compiler does, and writes nothing', () => {
    const { run, list } = workspace({ 'a.edi': bad });
    const { status, stdout } = run('validate a.edi');
    expect([status, list()]).toEqual([1, ['a.edi']]);
    expect(stdout.split('\n').slice(0, 4)).toEqual([
      expect.stringMatching(/^error\[X222\.2300\.CLM02\.balance\]: CLM02 /),
      `  --> a.edi:${badLine}, segment ${badLine - 2}, loop 2300, claim ${second[1]}`,
      `   | ${second.with(2, '50').join('*')}`,
      `   | ${' '.repeat(`CLM*${second[1]}*`.length)}^^`,
    ]);
    expect(stdout).toContain('a.edi: partly accepted, 1 finding\n');
  });

  test('shows 50 findings, lists 1,000 in JSON, and counts them all', () => {
    const { run } = workspace({ a: synthetic('837P', { claims: 1100 }).replaceAll(':B:1*', ':Q:1*') });
    const { stdout } = run('validate a');
    const { findings, findingCount } = JSON.parse(run('validate a --json').stdout);
    expect([stdout.match(/^error/gm).length, findings.length, findingCount]).toEqual([50, 1000, 1100]);
    expect(stdout).toContain('1,050 more not shown');
  });

  test('lets no control character of a file reach the terminal', () => {
    const { stdout } = workspace({ a: good.replace('EXAMPLE', '\x1b[2J') }).run('validate a');
    expect(stdout).toContain('?[2J');
    expect(stdout).not.toContain('\x1b');
  });
});

test('balance prints both counts of a block that is out, and writes receipts on request', () => {
  const { run, list } = workspace({
    'a.flat': flat,
    'b.flat': lines(withFields('835', payment.records, { CTR20: 4 })),
  });
  expect([run('balance a.flat').status, list()]).toEqual([0, ['a.flat', 'b.flat']]);
  const { status, stdout } = run('balance a.flat b.flat --out out');
  expect([status, list('out')]).toEqual([1, ['a.receipt', 'b.receipt']]);
  expect(stdout).toMatch(/835 block at record 1: out of balance\n +sent .* 4 units.*\n +counted .* 3 units/);
});

describe('a wrong call ends with status 2 before any work', () => {
  test.each([
    ['', 'Usage: claimgate'],
    ['convert a.edi', 'unknown command'],
    ['translate a.edi', '--out'],
    ['translate a.edi --out out --edits all', 'guide, hipaa, medicare'],
    ['translate a.edi --out out --now 2026-02-30', '"2026-02-30" is not a time'],
    ['translate a.edi none.edi --out out', 'cannot read none.edi: no such file'],
    ['translate a.edi in --out out', 'in is a folder'],
    ['translate - - --out out', 'only once'],
    ['translate a.edi --out a.edi', 'is not a folder'],
    ['translate a.edi --out a.edi/out', 'not a directory'],
    ['translate a.edi in/A.txt --out out', 'a.edi and in/A.txt would both be written to out/A.flat'],
    ['translate a.edi in/b.x12 --out in', 'the output in/b.x12 would replace the input in/b.x12'],
    ['balance in/b.x12 in/b.x12 --out out', 'would both be written to out/b.receipt'],
  ])('%s', (args, message) => {
    const { run, list } = workspace({ 'a.edi': good, 'in/A.txt': good, 'in/b.x12': flat });
    const { status, stdout, stderr } = run(args);
    expect([status, stdout, list(), list('in')]).toEqual([2, '', ['a.edi', 'in'], ['A.txt', 'b.x12']]);
    expect(stderr).toContain(message);
  });

  test.each([
    ['a symbolic link', symlinkSync],
    ['a hard link', linkSync],
  ])('an output that is %s to an input', (_, link) => {
    const { run, path, list } = workspace({ 'a.edi': good });
    link(path('a.edi'), path('a.999'));
    expect(run('translate a.edi --out .')).toMatchObject({
      status: 2,
      stderr: expect.stringContaining('would replace the input a.edi'),
    });
    expect(list()).toEqual(['a.999', 'a.edi']);
  });

  test("an output folder that is a link to the input's", () => {
    const { run, path, read } = workspace({ 'in/a.x12': flat });
    symlinkSync(path('in'), path('out'));
    expect([run('translate in/a.x12 --out out').status, read('in/a.x12')]).toEqual([2, flat]);
  });

  test('an output that is the redirected standard input', () => {
    const { spawn, path, read } = workspace({ 'stdin.x12': flat });
    const input = openSync(path('stdin.x12'));
    expect([spawn('translate - --out .', { stdio: [input] }).status, read('stdin.x12')]).toEqual([2, flat]);
    closeSync(input);
  });

  test('an output that is a folder', () => {
    const { run, path, list } = workspace({ 'a.edi': good });
    mkdirSync(path('a.277ca'));
    expect([run('translate a.edi --out .').status, list()]).toEqual([2, ['a.277ca', 'a.edi']]);
  });
});

test('--help and --version succeed', () => {
  const { run } = workspace();
  expect(run('--help')).toMatchObject({ status: 0, stdout: expect.stringContaining('Exit status') });
  expect(run('--version')).toMatchObject({ status: 0, stdout: expect.stringMatching(/^\d+\.\d+\.\d+\n$/) });
});

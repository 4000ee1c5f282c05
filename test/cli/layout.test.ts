import { expect, test } from 'vitest';
import { printLayout } from '../../src/cli/actions/layout.js';
import { toCsv } from '../../src/core/csv.js';
import { allLayouts } from '../../src/translate/layout-registry.js';
import { workspace } from '../support/workspace.js';

test('a table marks each field, and an unknown name gets the choices', () => {
  const { run } = workspace();
  expect(run('layout 837p').stdout).toMatch(/CLM02 +39 +18 +S9\(5\)V99 +cms\nCLM +CLM05-1 +57 +2 +X\(2\) +derived/);
  expect(run('layout 838')).toMatchObject({
    status: 2,
    stderr: expect.stringContaining('NCPDP, CTR, CLAIMS-RESPONSE'),
  });
});

test('an override shows, with its filler', () => {
  const { run } = workspace({
    'claimgate.yaml': 'layouts: own\n',
    'own/837p.layout': 'AMT\n  AMT01 19/3 derived =1+1\n  AMT02 25/18 S9(9)V99 derived\n',
  });
  expect(run('layout 837P --config claimgate.yaml --format csv').stdout).toContain(
    "AMT,AMT01,19,3,X(3),derived,'=1+1\r\n",
  );
  expect(run('layout 837P --config claimgate.yaml --format copybook').stdout).toMatch(
    /FILLER +PIC X\(3\)\.\n.*X837P-AMT02 +PIC S9\(9\)V99\. +derived\n.*FILLER +PIC X\(7\)/,
  );
});

test.each(allLayouts().map(({ name }) => name))(
  'the %s copybook has distinct names that a mainframe takes',
  async (name) => {
    const lines = (await printLayout(name, { format: 'copybook' })).split('\n');
    const names = lines.flatMap((line) => /^ +0[15] {2}(?!FILLER)([\w-]+)/.exec(line)?.[1] ?? []);
    expect(names.length).toBeGreaterThan(5);
    expect(new Set(names).size).toBe(names.length);
    expect(names.filter(({ length }) => length > 30)).toEqual([]);
    expect(lines.filter((line) => !/^(cms|derived|)$/.test(line.slice(72)))).toEqual([]);
  },
);

test('no cell can become a formula, and amounts stay numbers', () => {
  expect(toCsv([['=A1', ' +1+1', '@x', '-1+1', '-5.50', -2, 'a,"b"', null]])).toBe(
    `'=A1,' +1+1,'@x,'-1+1,-5.50,-2,"a,""b""",\r\n`,
  );
});

import { readdirSync, readFileSync } from 'node:fs';
import { dirname, join, sep } from 'node:path';
import { fileURLToPath } from 'node:url';
import { expect, test } from 'vitest';

const SOURCE = fileURLToPath(new URL('../../src', import.meta.url));
const ROWS = [
  ['core'],
  ['records'],
  ['x12', 'ncpdp'],
  ['edits', 'acks', 'balance'],
  ['translate', 'synthetic'],
  ['ledger', 'transport'],
  ['crossover', 'reports'],
  ['gateway'],
  ['console'],
  ['cli', 'index.ts'],
];

const folderOf = (path) => path.split(sep)[0];
const rowOf = (path) => ROWS.findIndex((row) => row.includes(folderOf(path)));
const files = readdirSync(SOURCE, { recursive: true }).filter((path) => path.endsWith('.ts'));

test('every folder of src has a row', () => {
  expect(files.filter((path) => rowOf(path) < 0)).toEqual([]);
});

test('a folder imports only from the rows above its own', () => {
  const imports = files.flatMap((path) =>
    [...readFileSync(join(SOURCE, path), 'utf8').matchAll(/(?:from |import ?\(?)'(\.[^']+)'/g)].map(([, target]) => [
      path,
      join(dirname(path), target).replace(/\.js$/, '.ts'),
    ]),
  );
  expect(imports).toContainEqual([join('cli', 'program.ts'), join('cli', 'file-commands.ts')]);
  expect(imports.filter(([from, to]) => folderOf(from) !== folderOf(to) && rowOf(to) >= rowOf(from))).toEqual([]);
});

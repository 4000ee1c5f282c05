import { execFileSync } from 'node:child_process';
import { copyFileSync, cpSync, existsSync, mkdirSync, mkdtempSync, readdirSync, rmSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { fileURLToPath, pathToFileURL } from 'node:url';
import { afterAll, beforeAll, describe, expect, it } from 'vitest';

const ROOT = fileURLToPath(new URL('../..', import.meta.url));
const folder = mkdtempSync(join(tmpdir(), 'claimgate-install-'));
const repository = join(folder, 'repository');
// Where SQLite has to be compiled, this makes it quick.
const env = { ...process.env, CFLAGS: '-O0', CXXFLAGS: '-O0' };
const sh = (cwd, command, ...args) => execFileSync(command, args, { cwd, env, encoding: 'utf8', stdio: 'pipe' });

// A repository of the working tree, so that what is tested is not only what has been committed.
beforeAll(() => {
  const files = sh(ROOT, 'git', 'ls-files', '--cached', '--others', '--exclude-standard').trim().split('\n');
  for (const file of files.filter((name) => existsSync(join(ROOT, name))))
    cpSync(join(ROOT, file), join(repository, file));
  sh(repository, 'git', 'init', '--quiet');
  sh(repository, 'git', 'add', '--all');
  sh(
    repository,
    'git',
    '-c',
    'user.name=test',
    '-c',
    'user.email=test@example.invalid',
    'commit',
    '--quiet',
    '-m',
    'Test',
  );
});
afterAll(() => rmSync(folder, { recursive: true, force: true }));

const SOURCES = {
  'npm pack': () => {
    sh(repository, 'npm', 'ci');
    sh(repository, 'npm', 'pack', '--pack-destination', folder);
    return join(
      folder,
      readdirSync(folder).find((name) => name.endsWith('.tgz')),
    );
  },
  'a git URL': () => `git+${pathToFileURL(repository)}`,
};

describe.each(Object.keys(SOURCES))('installed from %s', (source) => {
  const project = join(folder, source.replaceAll(' ', '-'));
  beforeAll(() => {
    mkdirSync(project);
    writeFileSync(join(project, 'package.json'), '{"type":"module"}');
    sh(project, 'npm', 'install', SOURCES[source]());
    copyFileSync(join(ROOT, 'examples/professional-claims.edi'), join(project, 'claims.edi'));
  }, 900_000);

  it('has the command', () => {
    const report = JSON.parse(
      sh(project, 'npx', '--no', 'claimgate', 'translate', 'claims.edi', '--out', 'out', '--json'),
    );
    expect(report).toMatchObject({ status: 'accepted', accepted: { units: 6 } });
    expect(readdirSync(join(project, 'out')).sort()).toEqual([
      'claims.277ca',
      'claims.999',
      'claims.flat',
      'claims.trn',
    ]);
  });

  it('has the library, with its types', () => {
    const program = `
      import { generate, type Report, validate } from 'claimgate';
      const report: Report = await validate(generate({ kind: '837I', claims: 4 }));
      // @ts-expect-error: this compiles only if the types were found
      const wrong: number = report.status;
      console.log(wrong, report.accepted.units);`;
    writeFileSync(join(project, 'use.ts'), program);
    sh(project, join(ROOT, 'node_modules/.bin/tsc'), 'use.ts', '--strict', '--module', 'nodenext', '--types', 'node');
    expect(sh(project, process.execPath, 'use.js')).toBe('accepted 4\n');
  });
});

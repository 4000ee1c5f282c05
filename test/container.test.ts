// With no Docker engine, the last stage is laid out in a folder, with this checkout as the build stage.
import { spawn, spawnSync } from 'node:child_process';
import { once } from 'node:events';
import { chmodSync, cpSync, existsSync, mkdirSync, readFileSync, symlinkSync } from 'node:fs';
import { basename, dirname, resolve } from 'node:path';
import { expect, onTestFinished, test } from 'vitest';
import { parse } from 'yaml';
import { until } from './support/gateway.js';
import { workspace } from './support/workspace.js';

const [, build, image] = readFileSync('Dockerfile', 'utf8').split(/^FROM /m);
const steps = (stage, word) => [...stage.matchAll(new RegExp(`^${word} (.*)`, 'gm'))].map((match) => match[1]);

test('the build has its sources, and the compose file fits the image', () => {
  const ignored = readFileSync('.dockerignore', 'utf8').split('\n');
  const sources = steps(build, 'COPY').flatMap((step) => step.split(' ').slice(0, -1));
  expect(sources.filter((path) => !existsSync(path) || ignored.includes(path))).toEqual([]);
  expect(spawnSync('sh', ['-c', steps(build, 'RUN node')[0].replace(/^/, 'node ')]).status).toBe(0);
  const { ports, volumes } = parse(readFileSync('compose.yaml', 'utf8')).services.claimgate;
  const inner = (mappings) => mappings.map((it) => it.split(':').pop()).join(' ');
  expect([inner(volumes), inner(ports)]).toEqual(steps(image, '(?:EXPOSE|VOLUME)'));
  expect(steps(image, 'USER')).toEqual(['node']);
});

test('the image starts on an empty volume, is healthy while it runs, and stops on its signal', async () => {
  const { path } = workspace();
  for (const folder of ['opt', 'bin', 'data']) mkdirSync(path(folder));
  for (const step of steps(image, 'COPY')) {
    const [from, to] = step.replace('--from=build /src/', '').split(' ');
    const target = path(`opt/${to === './' ? basename(from) : to}`);
    if (from === 'node_modules') symlinkSync(resolve(from), target);
    else cpSync(from, target, { recursive: true });
  }
  const inside = (text) => text.replace('/opt/claimgate', path('opt'));
  const main = inside(steps(image, 'RUN ln -s')[0].split(' ')[0]);
  chmodSync(main, 0o755);
  symlinkSync(main, path('bin/claimgate'));
  const PATH = `${path('bin')}:${dirname(process.execPath)}:${process.env.PATH}`;
  const options = {
    cwd: path('data'),
    env: { PATH, SFTP_HOST: '127.0.0.1', SFTP_PORT: '0', HTTP_HOST: '127.0.0.1', HTTP_PORT: '0' },
  };
  const words = (word) => JSON.parse(/\[.*/.exec(inside(steps(image, word)[0]))[0]);
  const [checker, ...check] = words('HEALTHCHECK');
  const [program, ...args] = [...words('ENTRYPOINT'), ...words('CMD')];

  const child = spawn(program, args, options);
  onTestFinished(() => void child.kill('SIGKILL'));
  let log = '';
  child.stdout.on('data', (text) => (log += text));
  await until(() => log.includes('gateway started'));
  expect(log).toContain('sftp listening');
  expect((await fetch(`${/"url":"(.*?)"/.exec(log)[1]}/readyz`)).status).toBe(200);
  expect(spawnSync(checker, check, options).status).toBe(0);
  child.kill(steps(image, 'STOPSIGNAL')[0]);
  expect(await once(child, 'close')).toEqual([0, null]);
  expect(spawnSync(checker, check, options).status).toBe(1);
});

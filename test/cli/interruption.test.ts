import { execFileSync, spawn, spawnSync } from 'node:child_process';
import { once } from 'node:events';
import { lstatSync } from 'node:fs';
import { open, readFile } from 'node:fs/promises';
import { describe, expect, onTestFinished, test, vi } from 'vitest';
import { CLI, synthetic } from '../support/run.js';
import { workspace } from '../support/workspace.js';

/** Enough that its flat file has gone to disk before it ends. */
const x12 = synthetic('837P', { claims: 500 });

function start({ path }, args) {
  const child = spawn(process.execPath, [CLI, ...args.split(' ')], { cwd: path('.') });
  onTestFinished(() => child.kill('SIGKILL'));
  return child;
}

/** Sends the signal once a hidden file shows, and returns what is left. */
async function interrupt({ list }, child, signal) {
  await vi.waitFor(() => expect(list('out')[0]).toMatch(/^\.claimgate/), { timeout: 60_000 });
  child.kill(signal);
  expect(await once(child, 'exit')).toEqual([null, signal]);
  return list('out');
}

describe.skipIf(process.platform === 'win32')('on Unix', () => {
  test.each(['SIGINT', 'SIGTERM'])('%s during translate leaves nothing', async (signal) => {
    const space = workspace();
    const child = start(space, 'translate - --out out');
    await new Promise((done) => child.stdin.write(x12.slice(0, -100), done));
    expect(await interrupt(space, child, signal)).toEqual([]);
  });

  test('SIGINT ends a wait for a named pipe', async () => {
    const space = workspace();
    execFileSync('mkfifo', [space.path('pipe')]);
    const child = start(space, 'translate pipe --out out');
    const pipe = await open(space.path('pipe'), 'w');
    onTestFinished(() => pipe.close());
    await pipe.writeFile(x12.slice(0, -100));
    expect(await interrupt(space, child, 'SIGINT')).toEqual([]);
  });

  test('SIGINT during generate leaves nothing', async () => {
    const space = workspace();
    expect(await interrupt(space, start(space, 'generate 837P --size 1GB --out out/a'), 'SIGINT')).toEqual([]);
  });

  test('generate writes into a named pipe, and does not replace it', async () => {
    const space = workspace();
    execFileSync('mkfifo', [space.path('pipe')]);
    start(space, 'generate 276 --out pipe');
    expect(await readFile(space.path('pipe'), 'latin1')).toBe(synthetic('276'));
    expect(lstatSync(space.path('pipe')).isFIFO()).toBe(true);
  });

  test('a write that fails ends with status 2, and leaves nothing', () => {
    const { path, list } = workspace({ 'a.edi': x12 });
    const args = ['-c', 'ulimit -f 100; exec "$0" "$1" translate a.edi --out out', process.execPath, CLI];
    const { status, stderr } = spawnSync('sh', args, { cwd: path('.'), encoding: 'utf8' });
    expect([status, stderr, list('out')]).toEqual([2, 'claimgate: cannot write: file too large (EFBIG)\n', []]);
  });

  test('a closed standard output does not stop the work', async () => {
    const space = workspace({ 'a.edi': x12, 'b.edi': x12 });
    const child = start(space, 'translate a.edi b.edi --out out');
    child.stdout.destroy();
    expect(await once(child, 'exit')).toEqual([0, null]);
    expect(space.list('out')).toHaveLength(8);
  });
});

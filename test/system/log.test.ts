import { spawn } from 'node:child_process';
import { once } from 'node:events';
import { text } from 'node:stream/consumers';
import { setTimeout as sleep } from 'node:timers/promises';
import { expect, onTestFinished, test } from 'vitest';

const LOG = new URL('../../dist/site/log.js', import.meta.url).href;

/** A process that logs lines of about 1 kB, and then says so on standard error. Nobody reads its log yet. */
async function logging(lines) {
  const script = `const log = (await import('${LOG}')).openLog('info');
    for (let line = 0; line < ${lines}; line++) log.info({ line }, 'x'.repeat(1000));
    console.error('logged');`;
  const child = spawn(process.execPath, ['--input-type=module', '-e', script]);
  onTestFinished(() => void child.kill('SIGKILL'));
  const exited = once(child, 'exit');
  await once(child.stderr, 'data');
  const read = async () =>
    (await text(child.stdout))
      .trim()
      .split('\n')
      .map((line) => JSON.parse(line));
  return { exited, read };
}

test('a log that nobody reads stops neither the work nor the exit', async () => {
  expect(await (await logging(2000)).exited).toEqual([0, null]);
});

test('a slow reader loses no line', async () => {
  const { read } = await logging(2000);
  await sleep(300);
  expect((await read()).map(({ line }) => line)).toEqual([...Array(2000).keys()]);
});

test('lines beyond the buffer are dropped, and counted', async () => {
  const lines = await (await logging(10_000)).read();
  const last = lines.pop();
  expect(last.msg).toContain('dropped');
  expect(lines.length + last.lines).toBe(10_000);
});

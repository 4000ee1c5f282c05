import { spawnSync } from 'node:child_process';
import { createHash } from 'node:crypto';
import { readFileSync, statSync } from 'node:fs';
import { fileURLToPath } from 'node:url';
import { describe, expect, test } from 'vitest';
import { CLI, NOW, synthetic } from '../support/run.js';
import { workspace } from '../support/workspace.js';

const PRELOAD = fileURLToPath(new URL('../support/writer-thread.cjs', import.meta.url));
const MIB = 1024 * 1024;

const claims = (count, seed) => synthetic('837P', { claims: count, seed, faultRate: 0.05 });
/** The thread starts within the first 7,000 claims. The set after them is several buffers long when it is taken back. */
const x12 = claims(7000, 1) + claims(1000, 2).replace(/~SE\*\d+/, '~SE*1') + claims(1000, 3);

function translate(env, blocks = 'unlimited') {
  const { path, list } = workspace({ 'a.edi': x12 });
  const command = [process.execPath, '-r', PRELOAD, CLI, 'translate', 'a.edi', '--json', '--out', 'out'];
  const { status, stdout, stderr } = spawnSync(
    'sh',
    ['-c', `ulimit -f ${blocks}; exec "$@"`, 'sh', ...command, '--now', NOW.toISOString()],
    { cwd: path('.'), encoding: 'utf8', env: { ...process.env, ...env }, maxBuffer: 16 * MIB, timeout: 60_000 },
  );
  const lines = stdout.trim().split('\n');
  const buffers = Number(lines.pop());
  const digest = (name) =>
    createHash('sha256')
      .update(readFileSync(path(`out/${name}`)))
      .digest('hex');
  const files = Object.fromEntries(list('out').map((name) => [name, digest(name)]));
  return { path, buffers, result: { status, stderr, report: lines[0], files } };
}

describe.skipIf(process.platform === 'win32')('the thread that writes a large output', () => {
  test('changes no byte, though claims and a set are taken back, and is done without where it cannot start', () => {
    const alone = translate({ CORES: '1' });
    expect(statSync(alone.path('out/a.flat')).size).toBeGreaterThan(20 * MIB);
    const answer = readFileSync(alone.path('out/a.999'), 'latin1');
    expect(answer.match(/IK5\*R/g)).toHaveLength(1);
    expect(JSON.parse(alone.result.report).accepted.units).toBeLessThan(8000);

    const [helped, refused] = [translate({ CORES: '2' }), translate({ CORES: '2', NO_THREADS: '1' })];
    expect([alone.buffers, refused.buffers]).toEqual([0, 0]);
    expect(helped.buffers).toBeGreaterThan(10);
    expect(helped.result).toEqual(alone.result);
    expect(refused.result).toEqual(alone.result);
  });

  test('reports a write that fails, and leaves nothing', () => {
    // POSIX counts the limit in blocks of 512 bytes.
    const { buffers, result } = translate({ CORES: '2' }, (18 * MIB) / 512);
    expect(buffers).toBeGreaterThan(0);
    expect(result).toEqual({ status: 2, stderr: 'claimgate: cannot write: file too large (EFBIG)\n', files: {} });
  });
});

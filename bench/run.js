// npm run bench. Needs about 4 GB free in the temporary folder.
import { mkdtempSync, rmSync, statSync } from 'node:fs';
import { cpus, tmpdir } from 'node:os';
import { join } from 'node:path';
import { CLI, here, inTurns, printTable, run } from './measure.js';

const folder = mkdtempSync(join(tmpdir(), 'claimgate-bench-'));
process.on('exit', () => rmSync(folder, { recursive: true, force: true }));
process.on('SIGINT', () => process.exit(130));

function generate(kind, ...flags) {
  const path = join(folder, 'input');
  run([CLI, 'generate', kind, ...flags, '--out', path]);
  return path;
}

function translate(path) {
  const out = join(folder, 'out');
  const result = run([CLI, 'translate', path, '--out', out, '--json']);
  rmSync(out, { recursive: true });
  return result;
}

function row(name, path, { seconds, mebibytes }, ours) {
  return {
    program: name,
    seconds: seconds.toFixed(2),
    'MB/s': (statSync(path).size / 1e6 / seconds).toFixed(1),
    'time / ours': (seconds / ours.seconds).toFixed(2),
    'peak MiB': mebibytes.toFixed(0),
  };
}

console.log(`Node ${process.version}, ${cpus().length} x ${cpus()[0].model}`);
for (const [size, rounds] of [
  ['50MB', 5],
  ['500MB', 1],
]) {
  const path = generate('837P', '--size', size);
  const results = inTurns(
    { 'claimgate translate': () => translate(path), 'x12-parser': () => run([here('peers/x12-parser.js'), path]) },
    rounds,
  );
  const ours = results['claimgate translate'];
  const { units } = JSON.parse(ours.stdout).accepted;
  const rows = Object.entries(results).map(([name, result]) => row(name, path, result, ours));
  printTable(`837P of ${size}, ${units.toLocaleString('en-US')} claims, median of ${rounds}`, rows);
}

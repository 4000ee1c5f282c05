// npm run bench [-- x12|ncpdp]. Needs about 4 GB free in the temporary folder.
import { mkdtempSync, rmSync, statSync } from 'node:fs';
import { writeFile } from 'node:fs/promises';
import { cpus, tmpdir } from 'node:os';
import { join } from 'node:path';
import { generateText } from '../dist/synthetic/generate.js';
import { CLI, here, inTurns, printTable, run } from './measure.js';

const folder = mkdtempSync(join(tmpdir(), 'claimgate-bench-'));
process.on('exit', () => rmSync(folder, { recursive: true, force: true }));
process.on('SIGINT', () => process.exit(130));

function generate(kind, ...flags) {
  const path = join(folder, 'input');
  run([CLI, 'generate', kind, ...flags, '--out', path]);
  return path;
}

function translate(path, ...flags) {
  const out = join(folder, 'out');
  const result = run([CLI, 'translate', path, '--out', out, '--json', ...flags]);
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
function benchClaims() {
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
}

/** One batch of exactly so many transmissions. */
async function generateBatch(transmissions) {
  const options = { kind: 'NCPDP', claimsPerSet: transmissions * 4 };
  let claims = 0;
  const count = ({ transmission }) => {
    if (Number(transmission) <= transmissions) claims++;
  };
  for (const _piece of generateText({ ...options, claims: options.claimsPerSet }, count));
  const path = join(folder, `batch-${transmissions}`);
  await writeFile(path, generateText({ ...options, claims }));
  return path;
}

async function benchPharmacy() {
  const sizes = [10_000, 100_000];
  const paths = [await generateBatch(sizes[0]), await generateBatch(sizes[1])];
  const programs = paths.map((path) => [path, () => translate(path, '--edits', 'medicare')]);
  const results = Object.values(inTurns(Object.fromEntries(programs), 3));
  const rows = results.map(({ seconds, mebibytes, stdout }, at) => ({
    transmissions: sizes[at].toLocaleString('en-US'),
    claims: JSON.parse(stdout).accepted.units.toLocaleString('en-US'),
    MB: (statSync(paths[at]).size / 1e6).toFixed(1),
    seconds: seconds.toFixed(2),
    'time / smaller': (seconds / results[0].seconds).toFixed(2),
    'peak MiB': mebibytes.toFixed(0),
  }));
  printTable('One NCPDP batch at the medicare level, median of 3', rows);
}

const only = process.argv[2];
if (only !== 'ncpdp') benchClaims();
if (only !== 'x12') await benchPharmacy();

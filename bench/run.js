// npm run bench [-- x12|ncpdp|gateway|push]. Needs about 4 GB free in the temporary folder.
import { cpSync, mkdirSync, mkdtempSync, readdirSync, rmSync, statSync, writeFileSync } from 'node:fs';
import { writeFile } from 'node:fs/promises';
import { cpus, tmpdir } from 'node:os';
import { join } from 'node:path';
import { generateText } from '../dist/synthetic/generate.js';
import { CLI, here, inTurns, printTable, run } from './measure.js';
import { benchPush } from './sftp-push.js';
import { benchUpload } from './sftp-upload.js';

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

function row(name, path, { seconds, mebibytes }, ours, yardstick = 'ours') {
  return {
    program: name,
    seconds: seconds.toFixed(2),
    'MB/s': (statSync(path).size / 1e6 / seconds).toFixed(1),
    [`time / ${yardstick}`]: (seconds / ours.seconds).toFixed(2),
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

const SITE = `settleMs: 0
partners: { demo: { ids: [SUBMITTER01] } }
systems: { mcs: { workloads: ["12302"], receives: [837P] } }
`;

/** From a new ledger to the last delivery, of the files in a folder. */
function throughGateway(inputs) {
  const site = join(folder, 'site');
  const names = readdirSync(inputs);
  cpSync(inputs, join(site, 'inbound/demo'), { recursive: true });
  writeFileSync(join(site, 'claimgate.yaml'), SITE);
  const result = run([CLI, 'run', '--once', '--config', join(site, 'claimgate.yaml')]);
  const delivered = readdirSync(join(site, 'outbound/mcs')).length;
  if (delivered !== names.length) throw new Error(`${delivered} of ${names.length} flat files were delivered`);
  rmSync(site, { recursive: true });
  return result;
}

function benchGateway() {
  const [small, large] = [join(folder, 'small'), join(folder, 'large')];
  const files = 1000;
  mkdirSync(small);
  for (let seed = 1; seed <= files; seed++)
    writeFileSync(join(small, `${seed}.edi`), [...generateText({ kind: '837P', seed })].join(''));
  const { many } = inTurns({ many: () => throughGateway(small) }, 3);
  printTable('Small 837P files of 10 claims through the gateway, median of 3', [
    {
      files: files.toLocaleString('en-US'),
      seconds: many.seconds.toFixed(2),
      'files/s': (files / many.seconds).toFixed(0),
      'peak MiB': many.mebibytes.toFixed(0),
    },
  ]);

  const path = generate('837P', '--size', '50MB');
  cpSync(path, join(large, 'claims.edi'));
  const results = inTurns({ translate: () => translate(path), 'run --once': () => throughGateway(large) }, 5);
  const rows = Object.entries(results).map(([name, result]) => row(name, path, result, results.translate, 'translate'));
  printTable('837P of 50MB through the gateway, median of 5', rows);
}

const parts = {
  x12: benchClaims,
  ncpdp: benchPharmacy,
  gateway: benchGateway,
  push: () => benchPush(folder),
  upload: () => benchUpload(folder),
};
const names = process.argv.length > 2 ? process.argv.slice(2) : Object.keys(parts);
if (!names.every((name) => Object.hasOwn(parts, name))) throw new Error(`name any of ${Object.keys(parts).join(', ')}`);
for (const name of names) await parts[name]();

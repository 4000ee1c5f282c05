// npm run bench [-- SECTION... --size 50MB... --rounds 5 --quick]. Needs about 6 GB free in the temporary folder.
import { cpSync, mkdirSync, mkdtempSync, readdirSync, rmSync, statSync, writeFileSync } from 'node:fs';
import { writeFile } from 'node:fs/promises';
import { cpus, tmpdir } from 'node:os';
import { join } from 'node:path';
import { parseArgs } from 'node:util';
import { generateText } from '../dist/synthetic/generate.js';
import { benchConsole } from './console.js';
import { benchCrossover } from './crossover.js';
import { benchEligibility } from './eligibility.js';
import { CLI, inTurns, printTable, run } from './measure.js';
import { benchNodes } from './nodes.js';
import { benchPush } from './sftp-push.js';
import { benchUpload } from './sftp-upload.js';
import { benchShapes } from './shapes.js';
import { benchStartUp } from './start-up.js';
import { benchTranslate, INPUTS, translate } from './translate.js';

const { values: flags, positionals } = parseArgs({
  allowPositionals: true,
  options: { size: { type: 'string', multiple: true }, rounds: { type: 'string' }, quick: { type: 'boolean' } },
});
if (flags.rounds !== undefined && !/^[1-9]\d*$/.test(flags.rounds))
  throw new Error('--rounds takes a count, such as 5');
if (flags.size?.some((size) => !/^\d+MB$/.test(size))) throw new Error('--size takes megabytes, such as 50MB');
const roundsOr = (usual) => Number(flags.rounds ?? (flags.quick ? 1 : usual));
const sizes = (flags.size ?? (flags.quick ? ['5MB'] : ['50MB', '500MB'])).map((size, at) => ({
  size,
  rounds: roundsOr(at === 0 ? 5 : 1),
}));

const folder = mkdtempSync(join(tmpdir(), 'claimgate-bench-'));
process.on('exit', () => rmSync(folder, { recursive: true, force: true }));
process.on('SIGINT', () => process.exit(130));

console.log(`Node ${process.version}, ${cpus().length} x ${cpus()[0].model}`);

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
  const counts = flags.quick ? [1000, 10_000] : [10_000, 100_000];
  const paths = [await generateBatch(counts[0]), await generateBatch(counts[1])];
  const programs = paths.map((path) => [path, () => translate(folder, path, ['--edits', 'medicare'])]);
  const results = Object.values(inTurns(Object.fromEntries(programs), roundsOr(3)));
  const rows = results.map(({ seconds, mebibytes, stdout }, at) => ({
    transmissions: counts[at].toLocaleString('en-US'),
    claims: JSON.parse(stdout).accepted.units.toLocaleString('en-US'),
    MB: (statSync(paths[at]).size / 1e6).toFixed(1),
    seconds: seconds.toFixed(2),
    'time / smaller': (seconds / results[0].seconds).toFixed(2),
    'peak MiB': mebibytes.toFixed(0),
  }));
  printTable(`One NCPDP batch at the medicare level, median of ${roundsOr(3)}`, rows);
}

const SITE = `settleMs: 0
partners: { demo: { ids: [SUBMITTER01] }, other: { ids: [SUBMITTER02] } }
systems: { mcs: { workloads: ["12302"], receives: [837P] } }
`;

/** From a new ledger to the last delivery, of the files in a folder for each partner. */
function throughGateway(...inputs) {
  const site = join(folder, 'site');
  const names = inputs.flatMap((from) => readdirSync(from));
  for (const [at, from] of inputs.entries())
    cpSync(from, join(site, 'inbound', ['demo', 'other'][at]), { recursive: true });
  writeFileSync(join(site, 'claimgate.yaml'), SITE);
  const result = run([CLI, 'run', '--once', '--config', join(site, 'claimgate.yaml')]);
  const delivered = readdirSync(join(site, 'outbound/mcs')).length;
  if (delivered !== names.length) throw new Error(`${delivered} of ${names.length} flat files were delivered`);
  rmSync(site, { recursive: true });
  return result;
}

function benchSmallFiles() {
  const small = join(folder, 'small');
  const files = flags.quick ? 50 : 1000;
  mkdirSync(small);
  for (let seed = 1; seed <= files; seed++)
    writeFileSync(join(small, `${seed}.edi`), [...generateText({ kind: '837P', seed })].join(''));
  const { many } = inTurns({ many: () => throughGateway(small) }, roundsOr(3));
  printTable(`Small 837P files of 10 claims through the gateway, median of ${roundsOr(3)}`, [
    {
      files: files.toLocaleString('en-US'),
      seconds: many.seconds.toFixed(2),
      'files/s': (files / many.seconds).toFixed(0),
      'peak MiB': many.mebibytes.toFixed(0),
    },
  ]);
}

function benchLargeFiles() {
  const [{ size, rounds }] = sizes;
  const [first, second] = ['1', '2'].map((seed) => {
    const inputs = join(folder, `large-${seed}`);
    mkdirSync(inputs, { recursive: true });
    const options = ['--size', size, '--seed', seed, '--sender', `SUBMITTER0${seed}`];
    run([CLI, 'generate', '837P', ...options, '--out', join(inputs, 'claims.edi')]);
    return inputs;
  });
  const path = join(first, 'claims.edi');
  const bytes = statSync(path).size;
  const programs = {
    translate: () => translate(folder, path),
    'run --once, one file': () => throughGateway(first),
    'run --once, two files': () => throughGateway(first, second),
  };
  const results = inTurns(programs, rounds);
  printTable(
    `837P files of ${size} through the gateway, each from its own partner, median of ${rounds}`,
    Object.entries(results).map(([program, { seconds, mebibytes }]) => ({
      program,
      seconds: seconds.toFixed(2),
      'MB/s': ((program.endsWith('two files') ? 2 * bytes : bytes) / 1e6 / seconds).toFixed(1),
      'time / translate': (seconds / results.translate.seconds).toFixed(2),
      'time / one file': (seconds / results['run --once, one file'].seconds).toFixed(2),
      'peak MiB': mebibytes.toFixed(0),
    })),
  );
}

const parts = {
  ...Object.fromEntries(
    Object.entries(INPUTS).map(([name, input]) => [name, () => benchTranslate(folder, input, sizes)]),
  ),
  batch: benchPharmacy,
  startup: () => benchStartUp(folder, roundsOr(41)),
  small: benchSmallFiles,
  gateway: benchLargeFiles,
  shapes: () => benchShapes(folder, flags.quick),
  eligibility: () => benchEligibility(folder, flags.quick ? 50_000 : 1_000_000, roundsOr(1)),
  crossover: () => benchCrossover(folder, flags.quick ? [200, 1000] : [2000, 10_000], roundsOr(3)),
  nodes: () => benchNodes(folder, flags.quick, roundsOr(3)),
  console: () => benchConsole(folder, sizes[0].size, flags.quick ? 2000 : 20_000, roundsOr(9)),
  push: () => benchPush(folder),
  upload: () => benchUpload(folder),
};
const names = positionals.length > 0 ? positionals : Object.keys(parts);
if (!names.every((name) => Object.hasOwn(parts, name))) throw new Error(`name any of ${Object.keys(parts).join(', ')}`);
for (const name of names) await parts[name]();

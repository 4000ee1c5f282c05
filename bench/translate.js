// The whole job, beside peers that only split the file and a bare loop that writes as much.
import { readdirSync, rmSync, statSync } from 'node:fs';
import { join } from 'node:path';
import { CLI, here, inTurns, printTable, run } from './measure.js';

/**
 * `peers` marks the X12 inputs, which are all that the peers can read. `generate --size` counts the X12, and a flat
 * file is about `growth` times as large.
 */
export const INPUTS = {
  '837p': { title: '837P', generate: ['837P'], peers: true },
  '837i': { title: '837I', generate: ['837I'], peers: true },
  276: { title: '276', generate: ['276'], peers: true },
  ncpdp: { title: 'NCPDP', generate: ['NCPDP'] },
  835: { title: 'Flat file for an 835', generate: ['835', '--flat'], growth: 8 },
  bad: { title: '837P with every claim bad', generate: ['837P', '--faults', '100%'], peers: true, bad: true },
};

/** Adds `written`, the bytes of all the outputs. */
export function translate(folder, path, flags = [], statuses = [0]) {
  const out = join(folder, 'out');
  const result = run([CLI, 'translate', path, '--out', out, '--json', ...flags], statuses);
  const written = readdirSync(out).reduce((sum, name) => sum + statSync(join(out, name)).size, 0);
  rmSync(out, { recursive: true });
  return { ...result, written };
}

function compare(folder, path, { peers, bad }, rounds) {
  let ours;
  const programs = {
    claimgate() {
      ours = translate(folder, path, ['--edits', 'medicare'], [bad ? 1 : 0]);
      return ours;
    },
    'bare loop'() {
      const result = run([here('peers/bare-loop.js'), path, join(folder, 'bare'), `${ours.written}`]);
      if (statSync(join(folder, 'bare')).size !== ours.written) throw new Error('the bare loop wrote another volume');
      rmSync(join(folder, 'bare'));
      return result;
    },
  };
  for (const peer of peers ? ['node-x12', 'x12-parser'] : [])
    programs[peer] = () => run([here(`peers/${peer}.js`), path]);
  const results = inTurns(programs, rounds);
  const { received, accepted } = JSON.parse(ours.stdout);
  if (accepted.units !== (bad ? 0 : received.units))
    throw new Error(`${accepted.units} of ${received.units} claims were accepted`);
  return { results, claims: received.units, written: ours.written };
}

export function benchTranslate(folder, input, sizes) {
  const path = join(folder, 'input');
  const whole = (number) => Math.round(number).toLocaleString('en-US');
  const megabytes = (bytes) => `${(bytes / 1e6).toFixed(1)} MB`;
  let first;
  for (const { size, rounds } of sizes) {
    const wanted = Math.round((Number.parseFloat(size) * 1e6) / (input.growth ?? 1));
    run([CLI, 'generate', ...input.generate, '--size', `${wanted}`, '--out', path]);
    const bytes = statSync(path).size;
    const { results, claims, written } = compare(folder, path, input, rounds);
    const ours = results.claimgate;
    printTable(
      `${input.title}: ${megabytes(bytes)} in, ${megabytes(written)} out, ${whole(claims)} claims, median of ${rounds}`,
      Object.entries(results).map(([program, { seconds, mebibytes }]) => ({
        program,
        seconds: seconds.toFixed(2),
        'ours / this': (ours.seconds / seconds).toFixed(2),
        'claims/s': whole(claims / seconds),
        'peak MiB': mebibytes.toFixed(0),
      })),
    );
    if (first) {
      const times = (key) => `${(ours[key] / first[key]).toFixed(2)} times`;
      const input = (bytes / first.bytes).toFixed(1);
      console.log(`\n${input} times the input: ${times('seconds')} the time, ${times('mebibytes')} the memory.`);
    }
    first ??= { ...ours, bytes };
  }
}

// What a one-claim file costs, beside a Node that does nothing.
import { execFileSync } from 'node:child_process';
import { join } from 'node:path';
import { CLI, inTurns, printTable, run } from './measure.js';

/** Without the preload that reports memory, which would slow the bare Node and flatter the ratio. */
function time(...args) {
  const started = performance.now();
  execFileSync(process.execPath, args);
  return { seconds: (performance.now() - started) / 1000 };
}

export function benchStartUp(folder, rounds) {
  const path = join(folder, 'input');
  run([CLI, 'generate', '837P', '--claims', '1', '--out', path]);
  const programs = {
    'node -e 0': () => time('-e', '0'),
    validate: () => time(CLI, 'validate', path),
    'validate --edits medicare': () => time(CLI, 'validate', path, '--edits', 'medicare'),
  };
  const results = inTurns(programs, rounds);
  printTable(
    `An 837P of one claim, median of ${rounds}`,
    Object.entries(results).map(([program, { seconds }]) => ({
      program,
      ms: (seconds * 1000).toFixed(0),
      'time / node': (seconds / results['node -e 0'].seconds).toFixed(2),
    })),
  );
}

import type { Report } from './core/report.js';
import type { Source } from './translate/input.js';
import type { Run } from './translate/pipelines/pipeline.js';
import type { Options } from './translate/settings.js';
import { check } from './translate/translate.js';

const checkCrossover: Run['checkCrossover'] = async (run, framing) =>
  (await import('./crossover/claims/trial.js')).tryClaims(run, framing);

/** The checks of `translate`, with nothing written. A crossover file gets those that need no gateway. */
export function validate(source: Source, options: Options = {}): Promise<Report> {
  return check(source, options, checkCrossover);
}

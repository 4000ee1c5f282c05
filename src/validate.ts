import type { Report } from './core/report.js';
import type { Source } from './translate/input.js';
import type { Options, Settings } from './translate/settings.js';
import { validate as validateWith } from './translate/translate.js';

const checkCrossover: Settings['checkCrossover'] = async (run, framing) =>
  (await import('./crossover/claims/trial.js')).tryClaims(run, framing);

/** The checks of `translate`, with nothing written. A crossover file gets those that need no gateway. */
export function validate(source: Source, options: Options = {}): Promise<Report> {
  const all = { ...options, checkCrossover };
  return validateWith(source, all);
}

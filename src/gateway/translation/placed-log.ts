import type { Finding, Severity } from '../../core/findings.js';
import { FindingLog } from '../../core/findings.js';
import type { ErrorTally } from './error-tally.js';

/** A log keeps only its first findings, so this one shows each error to a tally on the way. */
export class PlacedLog extends FindingLog {
  /** A finding gains its set, which its line cannot tell in a file that is all one line. */
  constructor(
    private readonly tally: ErrorTally,
    private readonly setsBegun: () => number,
  ) {
    super();
  }

  override addLazily(severity: Severity, describe: () => Finding, inEnvelope = false): void {
    const error = severity === 'error' ? describe() : undefined;
    if (error) this.tally.error(error);
    super.addLazily(severity, () => ({ ...(error ?? describe()), set: this.setsBegun() }), inEnvelope);
  }
}

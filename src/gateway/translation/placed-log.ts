import type { Finding, Severity } from '../../core/findings.js';
import { TalliedLog } from './error-tally.js';

/** Notes each finding's set, which its line cannot tell in a file that is all one line. */
export class PlacedLog extends TalliedLog {
  constructor(private readonly setsBegun: () => number) {
    super();
  }

  override addLazily(severity: Severity, describe: () => Finding, inEnvelope?: boolean): void {
    super.addLazily(severity, () => ({ ...describe(), set: this.setsBegun() }), inEnvelope);
  }
}

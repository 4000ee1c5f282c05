import type { FindingLog } from '../../core/findings.js';
import { Tally } from '../../core/money.js';
import type { Outcome } from '../../core/report.js';
import type { Framing } from '../../records/record-reader.js';
import type { Input } from '../input.js';
import type { Outputs } from '../outputs.js';
import type { Options, Settings } from '../settings.js';

/** One input on its way through. */
export interface Run {
  /** This folder may not import crossover's code, so its check is handed in. */
  readonly checkCrossover?: (run: Run, framing: Framing) => Promise<Reading>;
  readonly input: Input;
  readonly settings: Settings;
  readonly log: FindingLog;
  /** Undefined where nothing is to be written. */
  readonly outputs: Outputs | undefined;
  readonly onProgress: Options['onProgress'];
}

export interface Reading extends Outcome {
  /** Such as `X12 837P`; empty if the file was not recognised. */
  readonly content: string;
  readonly envelopes: { readonly received: number; readonly accepted: number };
}

/** Of a file that is refused unread. */
export function nothingRead(content: string): Reading {
  const envelopes = { received: 0, accepted: 0 };
  return { received: new Tally(), accepted: new Tally(), anyAccepted: false, content, envelopes };
}

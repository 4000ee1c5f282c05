// Tells the files of crossover from those that are translated, and hands each kind to its own code.
import type { FileRow } from '../../ledger/schema.js';
import { originalPath } from '../../site/archive.js';
import type { Site } from '../../site/site.js';
import { Input } from '../../translate/input.js';
import type { ControlNumbers } from '../commit/control-numbers.js';
import type { Processed } from '../commit/file-outcome.js';
import { isClaimsFile, processClaimsFile } from './crossover/handler.js';
import { processEligibilityFile } from './eligibility/handler.js';
import { isEligibilityFile } from './eligibility/order.js';
import { isErrorReport, processErrorReport } from './error-report/handler.js';

/** Takes an archived file to one commit. */
export type Handler = (site: Site, file: FileRow, stop: AbortSignal, numbers: ControlNumbers) => Promise<Processed>;

export async function crossoverHandlerOf({ config }: Site, file: FileRow): Promise<Handler | undefined> {
  const fromSystem = file.role === 'system';
  if (!fromSystem && config.partners[file.mailbox].insurers.length === 0) return undefined;
  const input = await Input.open(originalPath(config.archive, file.token));
  try {
    if (isErrorReport(input)) return processErrorReport;
    if (fromSystem) return isClaimsFile(input) ? processClaimsFile : undefined;
    return isEligibilityFile(input) ? processEligibilityFile : undefined;
  } finally {
    await input.close();
  }
}

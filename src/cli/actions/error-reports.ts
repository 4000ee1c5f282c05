// Writes the error reports of CR 7289.
import { type ErrorFilter, errorRates, errorRecords, topErrors } from '../../operator/error-reports.js';
import { errorRatesCsv, topErrorsCsv } from '../../reports/error-reports.js';
import { ertLines } from '../../reports/ert.js';
import type { Site } from '../../site/site.js';
import { atSiteToRead } from '../common/at-site.js';
import { writeText } from '../common/output.js';

export type ErrorReport = 'ert' | 'top-errors' | 'error-rate';

export interface ErrorReportFlags extends ErrorFilter {
  readonly config: string;
  readonly out?: string;
}

async function* textOf(report: ErrorReport, site: Site, filter: ErrorFilter): AsyncGenerator<string> {
  if (report === 'top-errors') yield topErrorsCsv(await topErrors(site, filter));
  else if (report === 'error-rate') yield errorRatesCsv(await errorRates(site, filter));
  else for await (const record of errorRecords(site, filter)) yield ertLines(record);
}

export function runErrorReport(report: ErrorReport, flags: ErrorReportFlags): Promise<void> {
  return atSiteToRead(flags, (site) => writeText(flags.out, textOf(report, site, flags)));
}

import { UsageError } from '../../core/errors.js';
import { plural, quote } from '../../core/text.js';
import { pimrFigures } from '../../operator/pimr-figures.js';
import { pimrCsv, pimrRecords } from '../../reports/pimr.js';
import { atSiteToRead } from '../common/at-site.js';
import { writeText } from '../common/output.js';

export interface PimrFlags {
  readonly config: string;
  readonly month: string;
  readonly workload?: string;
  readonly format: 'csv' | 'fixed';
  readonly out?: string;
}

export function runPimr(flags: PimrFlags): Promise<void> {
  return atSiteToRead(flags, async (site) => {
    const { rows, uncounted } = await pimrFigures(site, flags.month, flags.workload);
    if (uncounted > 0) {
      const sets = plural(uncounted, 'set');
      throw new UsageError(
        `${flags.month} cannot be reported: an earlier claimgate did not count the lines of ${sets}`,
      );
    }
    if (rows.length === 0) {
      const whose = flags.workload === undefined ? '' : ` for workload ${quote(flags.workload)}`;
      process.stderr.write(`claimgate: the ledger has no production claims${whose} in ${flags.month}\n`);
    }
    const text = (flags.format === 'csv' ? pimrCsv : pimrRecords)(rows);
    await writeText(flags.out, [text]);
  });
}

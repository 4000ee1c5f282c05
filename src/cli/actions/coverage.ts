import { insurersOf } from '../../config/insurers.js';
import { printable } from '../../core/text.js';
import { compareCobaIds, rangeOf } from '../../crossover/coba-ranges.js';
import { coverageVersion, memberKey, OPEN_ENDED, readCoverage } from '../../crossover/coverage.js';
import { atSiteToRead } from '../common/at-site.js';
import { EXIT_ACCEPTED, EXIT_REJECTED } from '../common/exit.js';
import type { SiteFlags } from '../common/options.js';
import { print } from '../common/output.js';
import { table } from '../print/table.js';

const HEADINGS = ['COBA ID', 'insurer', 'type', 'mode', 'from', 'to', 'name', 'born', 'sex', 'id', 'group', '>file'];

const isoDate = (date: string): string => date.replace(/(....)(..)/, '$1-$2-');

export function runCoverage(id: string, flags: SiteFlags): Promise<void> {
  return atSiteToRead(flags, async ({ config, ledger }) => {
    const memberId = memberKey(id);
    const insurers = insurersOf(config);
    const rows = (await readCoverage(ledger, [memberId], await coverageVersion(ledger))).get(memberId) ?? [];
    const coverage = rows
      .sort((a, b) => compareCobaIds(a.coba_id, b.coba_id))
      .map((row) => ({
        cobaId: row.coba_id,
        insurer: insurers.get(row.coba_id)?.name ?? null,
        type: rangeOf(row.coba_id)?.type ?? null,
        mode: insurers.get(row.coba_id)?.mode ?? null,
        from: isoDate(row.from_date),
        to: row.to_date === OPEN_ENDED ? null : isoDate(row.to_date),
        surname: row.surname,
        firstName: row.first_name,
        initial: row.initial,
        birthDate: isoDate(row.birth_date),
        sex: row.sex,
        supplementalId: row.supplemental_id,
        groupNumber: row.group_number,
        file: row.file_id,
      }));
    const cells = coverage.map((it) => [
      ...[it.cobaId, it.insurer, it.type, it.mode, it.from, it.to],
      `${it.surname}, ${it.firstName} ${it.initial}`.trim(),
      ...[it.birthDate, it.sex, it.supplementalId || null, it.groupNumber || null, it.file],
    ]);
    const text = table(HEADINGS, cells).join('\n') || `No eligibility file covers ${printable(memberId)}.`;
    print(flags, { memberId, coverage }, [text]);
    process.exitCode = coverage.length > 0 ? EXIT_ACCEPTED : EXIT_REJECTED;
  });
}

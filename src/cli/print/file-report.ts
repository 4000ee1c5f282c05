import { formatFinding } from '../../core/format-finding.js';
import { formatInactive, formatTotals, type Report } from '../../core/report.js';
import { groupDigits, plural, printable } from '../../core/text.js';
import type { BalanceReport, BlockReport, BlockTotals } from '../../translate/balance.js';

/** More would scroll the totals' cause out of sight. */
const MAX_SHOWN = 50;
const COLORS = { error: '1;31', warning: '1;33', frame: '34', accepted: '1;32', partial: '1;33', rejected: '1;31' };
export const VERDICTS = { accepted: 'accepted', partial: 'partly accepted', rejected: 'rejected' };

export function formatJson(report: Report): string {
  return JSON.stringify(report, (key, value: unknown) => (key === 'excerpt' ? undefined : value));
}

export function formatReport(report: Report | BalanceReport, stream: NodeJS.WriteStream): string {
  const colored = stream.isTTY && stream.hasColors();
  const paint = (role: keyof typeof COLORS, text: string): string =>
    colored ? `\x1b[${COLORS[role]}m${text}\x1b[0m` : text;
  const { input, status, findings, findingCount } = report;
  // Errors come first where not everything fits.
  const ranked =
    findings.length > MAX_SHOWN ? findings.toSorted((a, b) => a.severity.localeCompare(b.severity)) : findings;
  const shown = ranked.slice(0, MAX_SHOWN).map((finding) => `${formatFinding(finding, input, paint)}\n`);
  const more = findingCount - shown.length;
  const details = [
    ...(report.layout ? [`layout ${printable(report.layout)}`] : []),
    ...('blocks' in report ? report.blocks.flatMap(formatBlock) : []),
    ...formatTotals(report),
    ...formatInactive(report),
    ...report.outputs.map(({ path = '' }) => `wrote ${printable(path)}`),
  ];
  return [
    ...shown,
    ...(more > 0 ? [`${groupDigits(String(more))} more not shown; --json lists the first 1,000.\n`] : []),
    `${printable(input)}: ${paint(status, VERDICTS[status])}${findingCount > 0 ? `, ${plural(findingCount, 'finding')}` : ''}`,
    ...details.map((line) => `  ${line}`),
  ].join('\n');
}

function formatBlock({ line, type, verdict, sent, counted }: BlockReport): string[] {
  const spell = ({ records, units, amount, sets }: BlockTotals): string =>
    `${plural(records, 'record')}, ${plural(units, 'unit')}, ${plural(sets, 'set')}, $${groupDigits(amount)}`;
  const heading = `${printable(type)} block at record ${line}: ${verdict}`;
  if (verdict !== 'out of balance') return [`${heading}${sent ? ` (${spell(sent)})` : ''}`];
  return [heading, `  sent     ${sent ? spell(sent) : 'unreadable'}`, `  counted  ${spell(counted)}`];
}

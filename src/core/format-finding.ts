import type { Finding } from './findings.js';
import { printable } from './text.js';

type Paint = (role: 'error' | 'warning' | 'frame', text: string) => string;

/** Lays a finding out as a compiler would: the cause, the place, the segment, and a mark under the element. */
export function formatFinding(finding: Finding, input: string, paint: Paint = (_, text) => text): string {
  const { severity, line, position, loop, claim, excerpt } = finding;
  const [step, unit] = finding.edit.startsWith('NCPDP.') ? ['record', 'transmission'] : ['segment', 'claim'];
  const place = [
    line === undefined ? input : `${input}:${line}`,
    position !== undefined && `${step} ${position}`,
    loop !== undefined && `loop ${loop}`,
    claim !== undefined && `${unit} ${claim}`,
  ];
  const lines = [
    `${paint(severity, `${severity}[${finding.edit}]`)}: ${printable(finding.message)}`,
    `  ${paint('frame', '-->')} ${printable(place.filter(Boolean).join(', '))}`,
  ];
  if (excerpt) {
    const bar = paint('frame', '   |');
    lines.push(`${bar} ${printable(excerpt.text)}`);
    lines.push(`${bar} ${' '.repeat(excerpt.start)}${paint(severity, '^'.repeat(excerpt.length))}`);
  }
  if (finding.cmsEdit) lines.push(`${paint('frame', '   =')} CMS edit ${finding.cmsEdit}`);
  return lines.join('\n');
}

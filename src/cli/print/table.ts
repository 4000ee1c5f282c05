// Tables and sections for a terminal. Every cell is made printable, since much of it came from a file.
import { stampOf } from '../../core/dates.js';
import type { Total } from '../../core/report.js';
import { groupDigits, plural, printable } from '../../core/text.js';

/** More would scroll the rest out of sight. */
const MAX_ROWS = 25;

export type Cell = string | number | null;

export const count = (value: number | null): string => (value === null ? '-' : groupDigits(String(value)));
export const money = (amount: string | null): string => (amount === null ? '-' : groupDigits(amount));
export const spell = ({ units, amount }: Total): string => `${plural(units, 'unit')}, $${money(amount)}`;

/** In the configured zone. */
export function clock(time: string, zone: string | undefined): string {
  const stamp = stampOf(new Date(time), zone);
  return `${stamp.date}${stamp.time}`.replace(/(....)(..)(..)(..)(..)(..).*/, '$1-$2-$3 $4:$5:$6');
}

/** A heading that starts with `>` has its column set to the right. With no text in the headings, they are left out. */
export function table(headings: readonly string[], rows: readonly (readonly Cell[])[]): string[] {
  if (rows.length === 0) return [];
  const titles = headings.map((heading) => heading.replace(/^>/, ''));
  const lines = [
    ...(titles.some(Boolean) ? [titles] : []),
    ...rows.map((row) => row.map((cell) => printable(`${cell ?? '-'}`))),
  ];
  const widths = titles.map((_, at) => lines.reduce((width, line) => Math.max(width, line[at].length), 0));
  const pad = (cell: string, at: number): string =>
    headings[at].startsWith('>') ? cell.padStart(widths[at]) : cell.padEnd(widths[at]);
  return lines.map((line) => line.map(pad).join('  ').trimEnd());
}

export function totalsTable(totals: Readonly<Record<string, Total>>): string[] {
  const rows = Object.entries(totals).map(([label, { units, amount }]) => [label, count(units), money(amount)]);
  return table(['', '>units', '>amount'], rows);
}

/** Lays out the first items of a long list, and counts the rest. */
export function abridged<T>(items: readonly T[], layOut: (shown: readonly T[]) => string[]): string[] {
  const more = items.length - MAX_ROWS;
  return [...layOut(items.slice(0, MAX_ROWS)), ...(more > 0 ? [`and ${count(more)} more; --json lists them`] : [])];
}

/** Nothing, if it has no lines. */
export function section(title: string, lines: readonly string[]): string[] {
  return lines.length === 0 ? [] : ['', title, ...lines.map((line) => line && `  ${line}`)];
}

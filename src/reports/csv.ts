import { stringify } from 'csv-stringify/sync';

export type CsvCell = string | number | null | undefined;

const NUMBER = /^-?\d+(\.\d+)?$/;
/** Some spreadsheets skip leading blanks, and some take the full-width signs. */
const FORMULA = /^[\t\r]|^\s*[=+\-@＝＋－＠]/;

/** RFC 4180. Text that a spreadsheet would run gains an apostrophe; a negative amount stays a number. */
export function toCsv(rows: readonly (readonly CsvCell[])[]): string {
  return stringify([...rows], {
    record_delimiter: 'windows',
    quoted_match: /[\r\n;\t]/,
    cast: { string: (text) => (FORMULA.test(text) && !NUMBER.test(text) ? `'${text}` : text) },
  });
}

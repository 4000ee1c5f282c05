// Runs node-x12's query language over one transaction set at a time.
import x12, { type X12Interchange } from 'node-x12';
import { UsageError } from '../core/errors.js';
import { groupDigits, quote } from '../core/text.js';
import type { FileRecord } from '../records/file-record.js';
import { GE, GS, IEA, ISA, SE, type Segment, ST } from '../x12/segment.js';
import type { Listener } from './listener.js';

/** node-x12 makes several objects of each element, so a set takes many times its size in memory. */
const MAX_SET_BYTES = 5_000_000;

export interface Match {
  readonly interchange: string;
  readonly set: string;
  readonly value: string;
}

const ID = '[A-Z][A-Z0-9]{1,2}';
const ELEMENT = String.raw`${ID}(?!00)\d\d`;
const REFERENCE = String.raw`(?:HL(?:\+\w{1,2})+-)?(?:${ID}-)*${ELEMENT}(?::${ELEMENT}\[(?:"[^[\]"']+"|'[^[\]"']+')\])*`;
const QUERY = new RegExp(String.raw`^(?:FOREACH\(${ID}\)=>|CONCAT\(${REFERENCE},[^=]+\)=>)?${REFERENCE}$`);

/** node-x12 skips what it cannot read in a query, and would answer another question. */
export function checkQuery(query: string): void {
  if (!QUERY.test(query)) {
    throw new UsageError(
      `${quote(query)} is not a query. Name an element in capitals, as in CLM02, NM109:NM101["85"], ` +
        'CLP-NM103, HL+20+22-CLM01, FOREACH(LX)=>SV102 or CONCAT(ST02,-)=>CLM01',
    );
  }
  const bare = query.replace(/\[.*?\]/g, '');
  if (/:(ISA|GS|ST|SE)\d\d|\b(ISA|GS|ST|SE)\d\d:/.test(bare)) {
    throw new UsageError(
      'node-x12 cannot apply a qualifier to an ISA, GS, ST or SE; use query --json, and filter that',
    );
  }
  if (/\b(GE|IEA)\d\d/.test(bare)) {
    throw new UsageError('a query sees one transaction set with its ISA and GS, and not the GE or IEA; use inspect');
  }
}

/** Private-use characters, since data may hold any usual delimiter that its own file does not use. */
const DELIMITERS = { elementDelimiter: '\uE000', segmentTerminator: '\uE001' };

function spell(elements: readonly string[]): string {
  const values = elements.map((value) => value.replace(/[\uE000\uE001]/g, '\uFFFD'));
  return values.join(DELIMITERS.elementDelimiter) + DELIMITERS.segmentTerminator;
}

export class Querier implements Listener {
  private isa: string[] = ['ISA', ''];
  private gs: string[] = ['GS', ''];
  private set: { readonly number: string; readonly line: number; text: string } | undefined = undefined;
  private skipped = '';

  constructor(
    private readonly query: string,
    private readonly emit: (match: Match) => void,
    private readonly reportProblem: (message: string) => void,
  ) {}

  segment(segment: Segment): void {
    const { code, line } = segment;
    const elements = Array.from({ length: Math.max(segment.count, 1) + 1 }, (_, at) => segment.whole(at));
    if ([ISA, GS, ST, GE, IEA].includes(code)) this.closeSet();
    if (code === ISA) this.isa = elements;
    if (code === GS) this.gs = elements;
    if (code === ST) this.set = { number: segment.whole(2), line, text: '' };
    const { set } = this;
    if (!set) return;
    set.text += spell(elements);
    if (set.text.length > MAX_SET_BYTES) {
      const limit = groupDigits(String(MAX_SET_BYTES));
      this.reportProblem(
        `set ${quote(set.number)} at line ${set.line} is past the limit of ${limit} bytes, and was not queried; use export or inspect --json`,
      );
      this.set = undefined;
    } else if (code === SE) this.closeSet('');
  }

  pharmacy(): void {
    this.skipped = 'NCPDP';
  }

  record({ map }: FileRecord): void {
    this.skipped = map.name;
  }

  other(): void {}

  end(): void {
    this.closeSet();
    if (this.skipped)
      this.reportProblem(`its ${this.skipped} was not queried, since query reads only X12; use inspect --json`);
  }

  /** node-x12 needs every trailer, so a set that was cut off gets an empty one. */
  private closeSet(trailer = spell(['SE', '', ''])): void {
    const { set, isa, gs } = this;
    if (!set) return;
    this.set = undefined;
    const text =
      spell(isa) +
      spell(gs) +
      set.text +
      trailer +
      spell(['GE', '1', gs[6] ?? '']) +
      spell(['IEA', '1', isa[13] ?? '']);
    let values: (string | null)[];
    try {
      const interchange = new x12.X12Parser(false).parse(text, DELIMITERS) as X12Interchange;
      values = new x12.X12QueryEngine(false)
        .query(interchange, this.query)
        .map(({ value, element }) => value ?? element?.value);
    } catch (error) {
      this.reportProblem(
        `node-x12 could not query set ${quote(set.number)} at line ${set.line}: ${(error as Error).message}`,
      );
      return;
    }
    for (const value of values) this.emit({ interchange: isa[13] ?? '', set: set.number, value: value ?? '' });
  }
}

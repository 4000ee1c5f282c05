import type { Cents } from '../../core/money.js';
import type { Guide } from '../../x12/guide.js';
import { RecordDecoder, recordCode } from '../../x12/record-decoder.js';
import { codeOf } from '../../x12/segment.js';

/** A claim may have come under other delimiters, and hold these as data. */
export const writable = (text: string): string => text.replace(/[^ -}]|[*:^]/g, ' ').trim();

/** A flat record's segment, as text that can be written again. `cents` holds only until the next is read. */
export interface Read {
  readonly loop: string;
  readonly id: string;
  readonly elements: readonly string[][];
  text(element: number): string;
  cents(element: number): Cents;
}

/** Gives a reader of the records with these segment ids, which passes over any other. */
export function recordReader(guide: Guide, ids: string): (record: Buffer, length: number) => Read | undefined {
  const wanted = new Set(ids.split(' ').map(codeOf));
  const decoder = new RecordDecoder();
  return (record, length) => {
    const code = recordCode(record);
    if (!wanted.has(code)) return undefined;
    const segment = decoder.decode(record, length, guide.records.get(code));
    const elements = segment.elements().map((components) => components.map(writable));
    return {
      loop: record.toString('latin1', 0, 6).trimEnd(),
      id: segment.id,
      elements,
      text: (element) => elements[element]?.[0] ?? '',
      cents: (element) => segment.countCents(element),
    };
  };
}

import type { System } from '../config/schema.js';
import type { RecordFormat } from '../records/record-writer.js';
import { longestRecord } from '../translate/layout-registry.js';

/** A data set has one record length, so by default it fits everything that the system receives. */
export function recordFormatOf({ drop, receives }: System, layouts: string | undefined): RecordFormat {
  const { records = 'lf', encoding = 'ascii', recordLength } = drop ?? {};
  return {
    records,
    encoding,
    recordLength: recordLength ?? (records === 'fixed' ? longestRecord(receives, layouts) : 0),
  };
}

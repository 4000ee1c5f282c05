// The records of a record file, for `inspect` and `export records`.
import { formatCents } from '../core/money.js';
import { isoDate } from '../core/spelling.js';
import type { RuledField } from '../records/field-rules.js';
import { type FileMap, RECORD_COLUMNS } from '../records/file-map.js';
import type { FileRecord } from '../records/file-record.js';
import { isFiller } from '../records/layout.js';
import { type Entry, recordFields, unknownEntry } from './entries.js';
import type { Row } from './export-tables.js';
import type { Listener } from './listener.js';

export interface RecordRow {
  readonly map: FileMap;
  /** Only the fields of its own type. */
  readonly cells: Row;
}

export function recordEntry(record: FileRecord): Entry {
  const { layout, raw, line } = record;
  const bytes = Buffer.from(raw.padEnd(layout?.length ?? 0), 'latin1');
  if (!layout) return unknownEntry(bytes, line);
  const fields = recordFields(bytes, raw.length, layout).map((field) =>
    field.id === '?' || layout.byId.get(field.id)?.picture ? field : { ...field, value: record.text(field.id) },
  );
  return { line, id: layout.id, name: layout.name || record.map.title, fields };
}

/** Record types that share a field's id share its column. */
export function columnsOf({ records }: FileMap): string[] {
  const ids = records.flatMap(({ fields, unsupported }) => (unsupported ? [] : fields.map(({ id }) => id)));
  return [...new Set([...RECORD_COLUMNS, ...ids.filter((id) => !isFiller(id))])];
}

/** What cannot be read as its rules say is left as it was sent. */
function cellOf(record: FileRecord, { id, picture, rules }: RuledField): string {
  const text = record.text(id);
  if (rules.date) return rules.zeros && /^0{8}$/.test(text) ? '' : isoDate(text);
  if (!picture || !(picture.signed || picture.decimals > 0 || rules.total || rules.amount)) return text;
  const cents = picture.decimals === 2 ? record.cents(id) : undefined;
  return cents === undefined ? (record.decimal(id) ?? text) : formatCents(cents);
}

export class RecordExporter implements Listener {
  private isOther = false;

  constructor(
    private readonly emit: (row: RecordRow) => void,
    private readonly reportProblem: (message: string) => void,
  ) {}

  record(record: FileRecord): void {
    const { map, layout, line, type, accepted } = record;
    const cells: Row = { line: String(line), record: type, accepted: accepted ? 'Y' : 'N' };
    for (const field of layout && !layout.unsupported ? layout.fields : []) {
      if (!isFiller(field.id)) cells[field.id] ??= cellOf(record, field);
    }
    this.emit({ map, cells });
  }

  segment(): void {
    this.isOther = true;
  }

  pharmacy(): void {
    this.isOther = true;
  }

  other(): void {
    this.isOther = true;
  }

  end(): void {
    if (this.isOther) this.reportProblem('it is not a record file; export another table, such as claims');
  }
}

// Where the few fields that are recounted lie. The layout maps are all that `verify` shares with the translator.
import { expandRecord, loadNcpdpMap } from '../../ncpdp/map.js';
import { type Field, loadLayout, type RecordLayout } from '../../records/layout.js';
import { overpunched } from './pieces.js';

export class Positions {
  private readonly known = new Map<string, ReadonlyMap<string, Field>>();

  constructor(private readonly overrides: string | undefined) {}

  /** `kind` is a block's, or `CTR`. */
  field(kind: string, id: string): Field {
    let fields = this.known.get(kind);
    if (!fields) {
      fields = new Map(this.recordsOf(kind).flatMap((record) => record.fields.map((it) => [it.id, it] as const)));
      this.known.set(kind, fields);
    }
    const field = fields.get(id);
    if (!field) throw new Error(`the layout of ${kind} has no ${id}`);
    return field;
  }

  text(kind: string, id: string, record: string): string {
    const { offset, length } = this.field(kind, id);
    return record.slice(offset, offset + length).trim();
  }

  /** Undefined if the field holds no amount. */
  cents(kind: string, id: string, record: string): bigint | undefined {
    const { offset, length, picture } = this.field(kind, id);
    const value = overpunched(record.slice(offset, offset + (picture?.digits ?? length)));
    return value === undefined ? undefined : (value * 100n) / 10n ** BigInt(picture?.decimals ?? 2);
  }

  private recordsOf(kind: string): RecordLayout[] {
    if (kind === 'NCPDP') return [...loadNcpdpMap(this.overrides).values()].map(expandRecord);
    return [...loadLayout(kind.toLowerCase(), kind === 'CTR' ? undefined : this.overrides).values()];
  }
}

// What each record is to a block's structure, as far as splitting it has to know.
import { specOfRecord } from '../../../ncpdp/key.js';
import { loadNcpdpMap } from '../../../ncpdp/map.js';
import { KEY_BYTES, TRANSMISSION_HEADER_BYTES } from '../../../ncpdp/wire.js';
import type { Field } from '../../../records/layout.js';
import { readText } from '../../../records/record.js';
import type { Guide } from '../../../x12/guide.js';
import { codeOf } from '../../../x12/packed-code.js';
import { recordCode } from '../../../x12/record-decoder.js';
import { HL, REF, ST } from '../../../x12/segment.js';

/** A `set` is an envelope too. A `unit` starts a claim, an inquiry or a transmission. */
export type Role = 'envelope' | 'set' | 'trailer' | 'level' | 'unit' | 'detail';

export interface Grammar {
  roleOf(record: Buffer): Role;
  claimNumberIn(record: Buffer): string | undefined;
  /** Where a trailer has its count. */
  countIn(trailer: Buffer): Field;
  /** What an envelope's count has besides its contents: NCPDP counts its header and trailer. */
  readonly extra: number;
  /** HL01, HL02 and HL04. */
  readonly level?: Readonly<Record<'id' | 'parent' | 'hasChild', Field>>;
}

export function x12Grammar(guide: Guide): Grammar {
  const field = (code: number, element: number): Field => guide.records.get(code)?.slotsAt[element][0]?.field as Field;
  const roles = new Map<number, Role>([
    ...['ISA', 'GS'].map((id) => [codeOf(id), 'envelope'] as const),
    ...['SE', 'GE', 'IEA'].map((id) => [codeOf(id), 'trailer'] as const),
    [ST, 'set'],
    [HL, 'level'],
    [codeOf(guide.unit?.segment ?? ''), 'unit'],
  ]);
  return {
    roleOf: (record) => roles.get(recordCode(record)) ?? 'detail',
    claimNumberIn: (record) =>
      recordCode(record) === REF && readText(record, field(REF, 1)) === '+CN'
        ? readText(record, field(REF, 2))
        : undefined,
    countIn: (trailer) => field(recordCode(trailer), 1),
    extra: 0,
    level: guide.records.has(HL) ? { id: field(HL, 1), parent: field(HL, 2), hasChild: field(HL, 4) } : undefined,
  };
}

export function ncpdpGrammar(layouts: string | undefined): Grammar {
  const map = loadNcpdpMap(layouts);
  const roles: Partial<Record<string, Role>> = { header: 'envelope', trailer: 'trailer', '00': 'unit' };
  const roleOf = (record: Buffer): Role => roles[specOfRecord(map, record)?.id ?? ''] ?? 'detail';
  return {
    roleOf,
    claimNumberIn: (record) =>
      roleOf(record) === 'unit'
        ? record.toString('latin1', KEY_BYTES + TRANSMISSION_HEADER_BYTES).split(' ')[0]
        : undefined,
    countIn: () => map.get('trailer')?.byId.get('751') as Field,
    extra: 2,
  };
}

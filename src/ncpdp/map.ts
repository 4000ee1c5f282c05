// Reads maps/ncpdp.layout, which is both the wire's list of fields and the flat file's layout.
import { existsSync } from 'node:fs';
import { join } from 'node:path';
import { type Entry, mapError, mapPath, matchEntry, readOutline } from '../core/outline.js';
import { type Field, MAX_RECORD_BYTES, type RecordLayout } from '../records/layout.js';
import { parsePicture } from '../records/picture.js';
import { checkOverride } from './override.js';
import type { FieldSpec, Group, NcpdpMap, RecordSpec } from './spec.js';
import { KEY_BYTES } from './wire.js';

/** The reject code for a fault that has none of its own. */
export const SYNTAX_ERROR = 'R8';

export const tagOf = (first: number, second: number): number => (first << 8) | second;

let builtIn: NcpdpMap | undefined;

/** An ncpdp.layout in `overrides` replaces each record that it lists. */
export function loadNcpdpMap(overrides?: string): NcpdpMap {
  builtIn ??= readRecords(mapPath('ncpdp.layout'));
  const path = overrides === undefined ? undefined : join(overrides, 'ncpdp.layout');
  if (path === undefined || !existsSync(path)) return builtIn;
  const own = readRecords(path);
  for (const [id, spec] of own) checkOverride(spec, builtIn.get(id));
  return new Map([...builtIn, ...own]);
}

function readRecords(path: string): NcpdpMap {
  const records = new Map<string, RecordSpec>();
  for (const entry of readOutline(path)) {
    const spec = parseRecord(entry);
    if (records.has(spec.id)) throw mapError(entry, `record ${spec.id} is listed twice`);
    records.set(spec.id, spec);
  }
  return records;
}

const FIELD =
  /^(\S+) +(\d+) +(\S+) +(cms|derived) +([RS])(?: (date|time))?(?: (counts|numbers) (\d+)(?:\/(\w\w))?)?(?: =(\S+))?(?: !(\w\w))? (.+)$/;

function parseRecord(record: Entry): RecordSpec {
  const [, id, copybook, reject = SYNTAX_ERROR, name] = matchEntry(
    record,
    /^(\d\d|header|trailer) (\w+)(?: !(\w\w))? (.+)$/,
    '07 NCPST07B !PC Claim',
  );
  const groups: Group[] = [];
  const byId = new Map<string, FieldSpec>();
  let end = KEY_BYTES;

  const parseField = (entry: Entry, parent: Group | undefined): FieldSpec => {
    const match = matchEntry(entry, FIELD, '414-DE 156 9(8) cms R date !28 Date Prescription Written');
    const [, fieldId, start, text, source, usage, format, repeats, max, miscount, codes, ownReject, fieldName] = match;
    const picture = parsePicture(text);
    const length = picture?.digits ?? Number(/^X\((\d+)\)$/.exec(text)?.[1] ?? 0);
    if (length === 0) throw mapError(entry, `${text} is not a picture like X(2) or S9(6)V99`);
    if (Number(start) <= end) throw mapError(entry, `${fieldId} starts inside what comes before it`);
    if ((repeats === undefined) !== (entry.children.length === 0))
      throw mapError(entry, 'a count needs its fields, and only a count has any');
    const twin = [...byId.keys()].find((other) => other.slice(-2) === fieldId.slice(-2));
    if (twin)
      throw mapError(
        entry,
        twin === fieldId ? `${twin} is listed twice` : `the wire cannot tell ${fieldId} from ${twin}`,
      );
    if (max !== undefined && !(/^9(\(\d+\))?$/.test(text) && Number(max) > 0 && max.length <= length))
      throw mapError(entry, `a count is at least 1, and has a picture that holds it, such as 9(${max.length})`);
    const field: FieldSpec = {
      id: fieldId,
      name: fieldName,
      offset: Number(start) - 1,
      length,
      picture,
      source: source as Field['source'],
      required: usage === 'R',
      format: format as FieldSpec['format'],
      codes: codes?.split(',') ?? [],
      reject: ownReject ?? reject,
      parent,
      group: undefined,
    };
    byId.set(fieldId, field);
    end = field.offset + length;
    if (repeats !== undefined) {
      const group: Group = {
        index: groups.length,
        count: field,
        isCounter: repeats === 'numbers',
        max: Number(max),
        reject: miscount ?? field.reject,
        fields: [],
        stride: 0,
      };
      groups.push(group);
      field.group = group;
      group.fields = entry.children.map((child) => parseField(child, group));
      group.stride = end - group.fields[0].offset;
      end = group.fields[0].offset + group.stride * group.max;
    }
    if (end > MAX_RECORD_BYTES) throw mapError(entry, `a record has at most ${MAX_RECORD_BYTES} bytes`);
    return field;
  };

  const fields = record.children.map((entry) => parseField(entry, undefined));
  const byTag = new Map(
    [...byId].map(([key, field]) => [tagOf(key.charCodeAt(key.length - 2), key.charCodeAt(key.length - 1)), field]),
  );
  return { id, copybook, name, reject, length: end, fields, groups, byId, byTag, where: record.where };
}

/** Every occurrence of every field, with ids such as `431-DV(2.9)`. */
export function expandRecord(spec: RecordSpec): RecordLayout {
  const expand = (fields: readonly FieldSpec[], shift: number, path: readonly number[]): Field[] =>
    fields.flatMap(({ id, name, offset, length, picture, source, group }) => [
      { id: path.length > 0 ? `${id}(${path.join('.')})` : id, name, offset: offset + shift, length, picture, source },
      ...Array.from({ length: group?.max ?? 0 }, (_, at) =>
        expand(group?.fields ?? [], shift + at * (group?.stride ?? 0), [...path, at + 1]),
      ).flat(),
    ]);
  return { id: spec.copybook, length: spec.length, fields: expand(spec.fields, 0, []), where: spec.where };
}

// A segment or record of any format, as named fields.
import { decodeText } from '../core/text.js';
import type { NcpdpMap, RecordSpec } from '../ncpdp/spec.js';
import { DETAIL_BYTES, KEY_BYTES, showSeparators, TRANSMISSION_HEADER_BYTES } from '../ncpdp/wire.js';
import type { Field, RecordLayout } from '../records/layout.js';
import { isBlank, readDecimal, readText } from '../records/record.js';
import { findStructure } from '../x12/dictionary.js';
import type { LoopNode, SegmentNode } from '../x12/guide-tree.js';
import type { Segment } from '../x12/segment.js';

export interface NamedValue {
  readonly id: string;
  readonly name: string;
  readonly value: string;
}

export interface Entry {
  /** In a flat file, the record's number. */
  readonly line: number;
  readonly id: string;
  /** Empty where nothing is known of it. */
  readonly name: string;
  readonly loop?: LoopNode;
  readonly opensLoop?: boolean;
  /** Those that are not blank. */
  readonly fields: readonly NamedValue[];
}

export function segmentEntry(segment: Segment, node: SegmentNode | undefined): Entry {
  const id = segment.whole(0);
  const structure = findStructure(id);
  const fields: NamedValue[] = [];
  for (let position = 1; position <= segment.count; position++) {
    const data = structure?.elements.get(position);
    const values = segment.components(position);
    const element = id + String(position).padStart(2, '0');
    const isComposite = data?.composite !== undefined || values.length > 1;
    const named = node?.shape.elements.find((it) => it?.position === position);
    values.forEach((value, at) => {
      if (value === '') return;
      const part = named?.parts?.elements.find((it) => it?.component === at + 1);
      const name = isComposite
        ? part?.use.name || data?.composite?.elements.get(at + 1)?.name
        : named?.use.name || data?.name;
      fields.push({ id: isComposite ? `${element}-${at + 1}` : element, name: name ?? '', value });
    });
  }
  const loop = node?.loop;
  const name = node?.name ?? structure?.name ?? '';
  return { line: segment.line, id, name, loop, opensLoop: node && loop?.children[0] === node, fields };
}

export function unknownEntry(bytes: Buffer, line: number): Entry {
  return { line, id: '?', name: '', fields: [{ id: '?', name: '', value: showSeparators(decodeText(bytes)) }] };
}

/** Amounts and quantities gain their sign and point. Dates and ids keep their leading zeros. */
const isScaled = ({ picture }: Field): boolean => picture !== undefined && (picture.signed || picture.decimals > 0);

/** Data that lies outside every field, from `start` on, is shown too. */
export function recordFields(record: Buffer, length: number, layout: RecordLayout, start = 0): NamedValue[] {
  const fields: NamedValue[] = [];
  let end = start;
  const addStray = (until: number): void => {
    if (isBlank(record, end, until)) return;
    const value = record.toString('latin1', end, until).trimEnd();
    fields.push({ id: '?', name: `Outside the layout, from byte ${end + 1}`, value });
  };
  for (const field of layout.fields) {
    if (field.offset >= length) break;
    addStray(field.offset);
    end = field.offset + field.length;
    if (isBlank(record, field.offset, end)) continue;
    const value = (isScaled(field) ? readDecimal(record, field) : undefined) ?? readText(record, field);
    fields.push({ id: field.id, name: field.name, value });
  }
  addStray(length);
  return fields;
}

/** What stood between STX and ETX. Nothing is judged, so a value that the edits would refuse is kept. */
export function* wireEntries(map: NcpdpMap, bytes: Buffer, line: number): Generator<Entry> {
  const text = bytes.toString('latin1');
  const fixed = (id: string, body: string, width = body.length): Entry => {
    const spec = map.get(id) as RecordSpec;
    const record = Buffer.from((' '.repeat(KEY_BYTES) + body).padEnd(spec.length), 'latin1');
    const layout = { ...spec, fields: spec.fields.filter(({ offset }) => offset < KEY_BYTES + width) };
    return { line, id, name: spec.name, fields: recordFields(record, KEY_BYTES + body.length, layout) };
  };
  if (/^(00|99)/.test(text) && !text.includes('\x1e')) {
    yield fixed(text.startsWith('00') ? 'header' : 'trailer', text);
    return;
  }
  const [head, ...segments] = text.replaceAll('\x1d', '\x1e').split('\x1e');
  if (head.startsWith('G1')) {
    const header = fixed('00', head.slice(DETAIL_BYTES), TRANSMISSION_HEADER_BYTES);
    yield { ...header, fields: [referenceField(head.slice(2, DETAIL_BYTES).trimEnd()), ...header.fields] };
  } else yield unknownEntry(Buffer.from(head, 'latin1'), line);
  for (const segment of segments) {
    const tagged = segment.split('\x1c').filter((field) => field.trim() !== '');
    if (tagged.length === 0) continue;
    const id = tagged[0].startsWith('AM') ? tagged[0].slice(2).trimEnd() : '?';
    const spec = /^(00|header|trailer)$/.test(id) ? undefined : map.get(id);
    yield { line, id: spec ? id : '?', name: spec?.name ?? '', fields: tagged.map((it) => taggedField(spec, it)) };
  }
}

export function referenceField(value: string): NamedValue {
  return { id: '880-K5', name: 'Transaction Reference Number', value };
}

function taggedField(spec: RecordSpec | undefined, text: string): NamedValue {
  const field = spec?.byTag.get((text.charCodeAt(0) << 8) | text.charCodeAt(1));
  const sent = decodeText(Buffer.from(text.slice(2), 'latin1')).trimEnd();
  if (!field) return { id: text.slice(0, 2), name: '', value: sent };
  const digits = Buffer.from(sent.replace(/^ *0*/, '').padStart(field.length, '0'));
  const readable = sent !== '' && isScaled(field) && digits.length === field.length;
  const value = (readable ? readDecimal(digits, { ...field, offset: 0 }) : undefined) ?? sent;
  return { id: field.id, name: field.name, value };
}

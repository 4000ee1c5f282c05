// Joins a flat layout to the dictionary: which element each field holds, and how it is spelled there.
import { UsageError } from '../core/errors.js';
import type { Field, Layout, RecordLayout } from '../records/layout.js';
import { findStructure } from './dictionary.js';
import { codeOf } from './packed-code.js';
import { elementId, type SyntaxNote, syntaxNotes } from './shape.js';

/** Loop id, loop sequence, segment id and segment sequence. */
export const KEY_BYTES = 18;
export const KEY_SEGMENT_ID = 10;

const ENVELOPE = ['ISA', 'GS', 'SE', 'GE', 'IEA'];

export interface Slot {
  readonly field: Field;
  readonly element: number;
  /** From 1, even for a simple element. */
  readonly component: number;
  /** N0: right-justified and zero-filled. */
  readonly isWhole: boolean;
  readonly min: number;
  readonly offset: number;
  /** The longest value that is only copied: none for a number, or where a user's layout has fields out of order. */
  plainBytes: number;
  /** CMS keeps some slots that the guide never uses. */
  used: boolean;
}

export interface RecordPlan {
  readonly layout: RecordLayout;
  readonly length: number;
  /** The segment id as the key has it. */
  readonly key: Buffer;
  readonly keyWord: number;
  /** In the order of their elements. */
  readonly slots: readonly Slot[];
  /** By element, then by component from 0. */
  readonly slotsAt: readonly (readonly (Slot | undefined)[])[];
  readonly notes: readonly SyntaxNote[];
}

export function compileRecords(layout: Layout): Map<number, RecordPlan> {
  return new Map([...layout.values()].map((record) => [codeOf(record.id), compileRecord(record)]));
}

function compileRecord(layout: RecordLayout): RecordPlan {
  const refuse = (problem: string): UsageError => new UsageError(`${layout.where}: ${problem}`);
  const structure = findStructure(layout.id);
  if (!structure) throw refuse(`${layout.id} is not a segment of any guide`);

  const slots = layout.fields.map((field): Slot => {
    const match = field.id.startsWith(layout.id)
      ? /^(\d\d)(?:-([1-9]\d*))?$/.exec(field.id.slice(layout.id.length))
      : null;
    const element = Number(match?.[1]);
    const component = Number(match?.[2] ?? 1);
    const whole = structure.elements.get(element);
    const data = match?.[2] ? whole?.composite?.elements.get(component) : whole;
    if (!data || data.composite) throw refuse(`${field.id} is not an element or component of ${layout.id}`);
    if (field.offset < KEY_BYTES) throw refuse(`${field.id} starts inside the ${KEY_BYTES}-byte key`);
    if ((data.type === 'R') !== (field.picture !== undefined)) {
      throw refuse(`${field.id} ${field.picture ? 'takes no picture' : 'is a decimal, and needs a picture'}`);
    }
    const isWhole = data.type === 'N0';
    const plainBytes = isWhole || field.picture ? 0 : field.length;
    return { field, element, component, isWhole, min: data.min, offset: field.offset, plainBytes, used: false };
  });
  slots.sort((a, b) => a.element - b.element || a.component - b.component);
  if (slots.some((slot, at) => at > 0 && slot.offset < slots[at - 1].offset))
    for (const slot of slots) slot.plainBytes = 0;

  // The walker checks each value against its slot, but the envelope does not pass the walker.
  for (const [element, { max }] of ENVELOPE.includes(layout.id) ? structure.elements : []) {
    if (slots.some((slot) => slot.element === element && slot.field.length >= max)) continue;
    throw refuse(`${elementId(layout.id, element)} needs a field of at least ${max} bytes`);
  }

  const slotsAt: (Slot | undefined)[][] = Array.from({ length: structure.size + 1 }, () => []);
  for (const slot of slots) {
    const row = slotsAt[slot.element];
    while (row.length < slot.component - 1) row.push(undefined);
    row.push(slot);
  }
  const key = Buffer.from(layout.id.padEnd(4));
  return {
    layout,
    length: layout.length,
    key,
    keyWord: key.readInt32LE(),
    slots,
    slotsAt,
    notes: syntaxNotes(structure),
  };
}

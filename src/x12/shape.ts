// A segment's use in a map, compiled to what the element checks read: arrays by position, bit masks and packed codes.
import type { Field } from '../records/layout.js';
import type { Structure } from './dictionary.js';
import type { ElementUse } from './notation.js';
import { codeOf } from './packed-code.js';

export const TEXT = 0;
export const CODE = 1;
export const WHOLE = 2;
export const DECIMAL = 3;
export const DATE = 4;
export const TIME = 5;
/** Text whose format is named by another element, as DTP03's is by DTP02. */
export const PERIOD = 6;
const COMPOSITE = 7;

const FORMS = { AN: TEXT, ID: TEXT, N0: WHOLE, R: DECIMAL, DT: DATE, TM: TIME, composite: COMPOSITE };
const PERIOD_ELEMENT = '1251';
const PERIOD_FORMAT_ELEMENT = '1250';

export interface Element {
  /** Such as CLM05-1. */
  readonly id: string;
  readonly use: ElementUse;
  readonly position: number;
  /** From 1, or 0 if it is not a component. */
  readonly component: number;
  readonly form: number;
  readonly min: number;
  /** The longest value that both X12 and the flat file take. */
  readonly max: number;
  /** The longest value that `passesQuickly` may judge: none where there is no slot, or a code is too long to pack. */
  readonly quickMax: number;
  readonly codes: Int32Array;
  /** For a PERIOD, the position or component that names its format. */
  readonly formatAt: number;
  readonly field: Field | undefined;
  readonly parts: Shape | undefined;
}

export interface SyntaxNote {
  readonly kind: string;
  readonly positions: readonly number[];
  readonly first: number;
  readonly mask: number;
}

/** The elements of a segment, or the components of a composite. Masks have bit `position - 1` for each. */
export interface Shape {
  readonly structure: Structure;
  readonly elements: readonly (Element | undefined)[];
  readonly required: number;
  readonly notes: readonly SyntaxNote[];
  /** Combinations of elements that have been found to have all that is required, and to keep the notes. */
  readonly knownGood: number[];
}

export const bitOf = (position: number): number => 1 << (position - 1);

export function elementId(segment: string, position: number, component = 0): string {
  return `${segment}${String(position).padStart(2, '0')}${component ? `-${component}` : ''}`;
}

export function syntaxNotes(structure: Structure): SyntaxNote[] {
  return structure.syntax.map((note) => {
    const positions = (note.match(/\d\d/g) ?? []).map(Number);
    const mask = positions.reduce((bits, position) => bits | bitOf(position), 0);
    return { kind: note[0], positions, first: bitOf(positions[0]), mask };
  });
}

export function compileShape(
  structure: Structure,
  uses: readonly ElementUse[],
  findField: (element: Pick<Element, 'id' | 'use'>) => Field | undefined,
  parent?: { readonly segment: string; readonly position: number },
): Shape {
  const elements: (Element | undefined)[] = Array.from({ length: structure.size + 1 });
  let required = 0;
  let formatAt = 0;
  for (const use of uses) {
    const { data } = use;
    const position = parent?.position ?? use.position;
    const component = parent ? use.position : 0;
    const id = elementId(parent?.segment ?? structure.id, position, component);
    const field = data.composite ? undefined : findField({ id, use });
    if (data.reference === PERIOD_FORMAT_ELEMENT) formatAt = use.position;
    if (use.required) required |= bitOf(use.position);
    const form = data.reference === PERIOD_ELEMENT && formatAt > 0 ? PERIOD : FORMS[data.type];
    const max = field && !field.picture ? Math.min(data.max, field.length) : data.max;
    elements[use.position] = {
      id,
      use,
      position,
      component,
      form: use.codes.length > 0 ? CODE : form,
      min: data.min,
      max,
      quickMax: field ? Math.min(max, use.codes.length > 0 ? 4 : max) : 0,
      codes: Int32Array.from(use.codes, codeOf),
      formatAt,
      field,
      parts:
        data.composite && compileShape(data.composite, use.components, findField, { segment: structure.id, position }),
    };
  }
  return { structure, elements, required, notes: syntaxNotes(structure), knownGood: [] };
}

export function hasCode(element: Element, packed: number): boolean {
  const { codes } = element;
  for (let index = 0; index < codes.length; index++) if (codes[index] === packed) return true;
  return false;
}

// Checks which elements a segment has against those its place in the guide allows.
import { quote } from '../core/text.js';
import { type FaultSink, nameOf } from './fault.js';
import type { SegmentNode } from './guide-tree.js';
import { passesQuickly } from './quick-check.js';
import { Segment } from './segment.js';
import { bitOf, type Element, elementId, type Shape, type SyntaxNote } from './shape.js';
import { checkValue, elementFault } from './values.js';

/** IK401 has two digits. */
const LAST_REPORTABLE = 99;
const MAX_KNOWN_GOOD = 32;

export function checkElements(segment: Segment, node: SegmentNode, report: FaultSink): void {
  if (!passesQuickly(segment, node.shape)) examineElements(segment, node, report);
}

function examineElements(segment: Segment, node: SegmentNode, report: FaultSink): void {
  const { shape } = node;
  const { elements } = shape;
  const { firsts, starts, ends } = segment;
  const count = Math.min(segment.count, elements.length - 1);
  let present = 0;
  if (segment.remarks) reportRemarks(segment, shape, report);
  for (let position = 1; position <= count; position++) {
    const value = firsts[position];
    const single = firsts[position + 1] === value + 1;
    if (single ? starts[value] === ends[value] : !segment.has(position)) continue;
    const element = elements[position];
    if (element === undefined) {
      reportUnused(segment, shape, position, 0, report);
      continue;
    }
    present |= bitOf(position);
    if (element.use.repeats > 1 && segment.suspect) checkRepeats(segment, element, report);
    else if (element.parts) checkComposite(segment, element.parts, position, report);
    else if (single) checkValue(segment, element, value, report);
    else reportComponents(segment, element, report);
  }
  checkPresence(segment, shape, present, report);
  for (let position = count + 1; position <= segment.count; position++) {
    if (!segment.has(position)) continue;
    const message = `${node.id} has ${segment.count} elements, and X12 defines only ${count}.`;
    report({ rule: 'too-many', message, segment, element: Math.min(position, LAST_REPORTABLE), elementCode: '3' });
    break;
  }
}

function checkComposite(segment: Segment, shape: Shape, position: number, report: FaultSink): void {
  const before = segment.firsts[position] - 1;
  const count = segment.firsts[position + 1] - before - 1;
  let present = 0;
  for (let component = 1; component <= count; component++) {
    const value = before + component;
    if (segment.starts[value] === segment.ends[value]) continue;
    if (component >= shape.elements.length) {
      const message = `${elementId(segment.id, position)} has ${count} components, and X12 defines only ${shape.structure.size}.`;
      report({ rule: 'components', message, segment, element: position, elementCode: '13' });
      break;
    }
    const element = shape.elements[component];
    if (element) {
      present |= bitOf(component);
      checkValue(segment, element, value, report);
    } else {
      reportUnused(segment, shape, position, component, report);
    }
  }
  checkPresence(segment, shape, present, report);
}

/** Only the 999's CTX01 repeats, so each repeat is checked the slow way, as a segment of its own. */
function checkRepeats(segment: Segment, element: Element, report: FaultSink): void {
  const { position, parts, use } = element;
  const { repetition, component } = segment.delimiters;
  const repeats = repetition ? segment.whole(position).split(repetition) : [segment.whole(position)];
  if (repeats.length > use.repeats) {
    report(elementFault(segment, element, 'repeats', '12', `may repeat only ${use.repeats} times.`));
  }
  for (const repeat of repeats) {
    const values = segment.elements().with(position, component ? repeat.split(component) : [repeat]);
    const alone = new Segment().copyFrom(segment).load(values);
    if (parts) checkComposite(alone, parts, position, report);
    else checkValue(alone, element, alone.firsts[position], report);
  }
}

function checkPresence(segment: Segment, shape: Shape, present: number, report: FaultSink): void {
  const { knownGood } = shape;
  if (knownGood.includes(present)) return;
  const missing = shape.required & ~present;
  const isGood = missing === 0 && shape.notes.every((note) => keepsNote(note, present));
  if (isGood && knownGood.length < MAX_KNOWN_GOOD) knownGood.push(present);
  if (missing !== 0) {
    shape.elements.forEach((element, position) => {
      if (element && missing & bitOf(position))
        report(elementFault(segment, element, 'required', '1', 'is required, and is missing.'));
    });
  }
  // What was just reported as missing is not reported again as a broken pair.
  const counted = present | missing;
  for (const note of shape.notes) {
    if (!keepsNote(note, counted) && !keepsNote(note, present)) reportNote(segment, shape, note, counted, report);
  }
}

/** Paired, Required, Exclusive, Conditional and List conditional, as X12 defines them. */
export function keepsNote({ kind, first, mask }: SyntaxNote, present: number): boolean {
  const here = present & mask;
  if (here === 0) return kind !== 'R';
  switch (kind) {
    case 'P':
      return here === mask;
    case 'E':
      return (here & (here - 1)) === 0;
    case 'C':
      return (here & first) === 0 || here === mask;
    case 'L':
      return here !== first;
    default:
      return true;
  }
}

function reportNote(segment: Segment, shape: Shape, note: SyntaxNote, present: number, report: FaultSink): void {
  const used = (has: boolean): Element[] =>
    note.positions.flatMap(
      (position) => (Boolean(present & bitOf(position)) === has && shape.elements[position]) || [],
    );
  const [given, absent] = [used(true), used(false)];
  if (note.kind === 'E') {
    report(elementFault(segment, given[1], 'excluded', '10', `cannot be sent together with ${nameOf(given[0])}.`));
  } else if (absent.length > 0) {
    const others = note.kind === 'R' || note.kind === 'L' ? absent.slice(1).map(({ id }) => `or ${id} `) : [];
    const when = given.length > 0 ? ` when ${given[0].id} is sent` : '';
    report(elementFault(segment, absent[0], 'paired', '2', `${others.join('')}is required${when}, and is missing.`));
  }
}

function reportUnused(segment: Segment, shape: Shape, element: number, component: number, report: FaultSink): void {
  const value = component ? segment.text(element, component) : segment.whole(element);
  const message = `${elementId(segment.id, element, component)} is ${quote(value)}, but the guide does not use it here, so it must be empty.`;
  const reference = shape.structure.elements.get(component || element)?.reference;
  report({ rule: 'not-used', message, segment, element, component, reference, elementCode: 'I10' });
}

function reportComponents(segment: Segment, element: Element, report: FaultSink): void {
  const problem = `is ${quote(segment.whole(element.position))}, which holds the component separator ${quote(segment.delimiters.component)}.`;
  report(elementFault(segment, element, 'components', '13', problem));
}

function reportRemarks(segment: Segment, shape: Shape, report: FaultSink): void {
  for (const { element: position, component, severity, rule, message } of segment.remarks ?? []) {
    const whole = shape.elements[position];
    const element = whole?.parts ? whole.parts.elements[component] : whole;
    if (element) report({ ...elementFault(segment, element, rule, '6', message), severity });
    else if (severity === 'error') report({ rule, message: `This record ${message}`, segment, segmentCode: '8' });
  }
}

// HL and LX order.
import { quote } from '../core/text.js';
import { elementOf, type FaultSink } from '../x12/fault.js';
import { codeOf } from '../x12/packed-code.js';
import { Segment } from '../x12/segment.js';
import { ANY_LOOP, type Watch } from '../x12/watch.js';

const HAS_CHILDREN = codeOf('1');
const HAS_NONE = codeOf('0');
/** IK403 for a value that breaks one of the guide's rules. */
const PATTERN = 'I12';
const LEVEL_MARKS = new Map([
  ['NM1*85', '2000A'],
  ['SBR', '2000B'],
  ['NM1*IL', '2000B'],
  ['PAT', '2000C'],
  ['NM1*QC', '2000C'],
  ['DMG', '2000C'],
]);

interface Level {
  readonly header: Segment;
  readonly parent: Level | undefined;
  /** Whether the guide lets HL04 be either 0 or 1. */
  readonly childIsOptional: boolean;
  /** False where the HL is missing or its number is wrong, and so nothing can be judged by it. */
  known: boolean;
  children: number;
}

/** The level of an 837 that a segment is the mark of. Out of place, it shows that such a level's HL was lost. */
function levelNamedBy(segment: Segment): string | undefined {
  const mark = segment.id === 'NM1' ? `NM1*${segment.text(1)}` : segment.id;
  // Another payer's billing provider (loop 2330G) has the same code, but no name.
  return mark === 'NM1*85' && !segment.has(3) ? undefined : LEVEL_MARKS.get(mark);
}

/** HL01 counts up from 1, HL02 names the parent, and HL04 says whether there are children. */
export function levelOrder(watch: Watch, report: FaultSink): void {
  const levels: Level[] = [];
  let count = 0;
  let expected = 0;
  /** Whether an HL may have been lost since the last, which has its finding already. */
  let lostOne = false;
  watch.open('', () => {
    count = expected = 0;
    lostOne = false;
  });
  watch.misplacedHooks.push((segment) => {
    const id = levelNamedBy(segment);
    lostOne ||= id !== undefined;
    for (const level of levels) if (level && level.header.node?.loop.id === id) level.known = false;
  });

  watch.segment(ANY_LOOP, 'HL', (segment) => {
    const level = levels[segment.node?.loop.index ?? 0];
    const id = segment.number(1);
    // Either way of counting is taken, so that one wrong number does not condemn all that follow.
    const inOrder = id === count || id === expected || (lostOne && id === expected + 1);
    level.known = inOrder && !isAbove(level, id);
    level.header.copyFrom(segment);
    if (!level.known && segment.has(1)) {
      const message = `HL01 is ${quote(segment.whole(1))}, but levels are numbered from 1 in order, and this is number ${inOrder ? count : expected}.`;
      report({ rule: 'sequence', message, ...elementOf(segment, 1), elementCode: PATTERN });
    }
    expected = id > 0 ? id : count;
    lostOne = false;
    if (level.parent?.known) checkParent(segment, level.parent, report);
  });

  for (const loop of watch.guide.nodes) {
    if (!loop.isLoop || !loop.isLevel) continue;
    const childLoops = loop.children.filter((child) => child.isLoop && child.isLevel);
    const childIsOptional = childLoops.length > 0 && childLoops.every((child) => !child.required);
    const parent = levels[loop.parent?.index ?? 0];
    const level: Level = { header: new Segment(), parent, childIsOptional, known: false, children: 0 };
    levels[loop.index] = level;
    watch.open(loop.id, () => {
      count++;
      expected++;
      level.known = false;
      level.children = 0;
      if (parent) parent.children++;
    });
    watch.close(loop.id, () => {
      if (lostOne || level.children > 0) return;
      if (!level.known || !childIsOptional || level.header.packed(4) !== HAS_CHILDREN) return;
      const message = 'HL04 is 1, but no level stands under this one, so it must be 0.';
      report({ rule: 'children', message, ...elementOf(level.header, 4), elementCode: PATTERN });
    });
  }
}

function isAbove({ parent }: Level, id: number): boolean {
  return parent !== undefined && ((parent.known && parent.header.number(1) === id) || isAbove(parent, id));
}

function checkParent(segment: Segment, { header, childIsOptional }: Level, report: FaultSink): void {
  // They are text, so 01 is not 1.
  if (segment.has(2) && (segment.number(2) !== header.number(1) || segment.length(2) !== header.length(1))) {
    const above = `${header.node?.loop.name} above it has HL01 ${quote(header.whole(1))}`;
    const message = `HL02 is ${quote(segment.whole(2))}, but the ${above}.`;
    report({ rule: 'parent', message, ...elementOf(segment, 2), elementCode: PATTERN });
  }
  if (childIsOptional && header.packed(4) === HAS_NONE) {
    const message = `HL04 is 0, but the level at segment ${segment.position} stands under this one, so it must be 1.`;
    report({ rule: 'children', message, ...elementOf(header, 4), elementCode: PATTERN });
  }
}

/** Every claim has a patient, and every subscriber has a claim or a patient. */
export function claimOwners(watch: Watch, report: FaultSink): void {
  const subscriber = new Segment();
  let isEmpty = false;
  watch.segment('2000B', 'HL', (segment) => {
    subscriber.copyFrom(segment);
    isEmpty = segment.packed(4) === HAS_NONE;
  });
  for (const loop of ['2000C', '2300']) {
    watch.open(loop, () => {
      isEmpty = false;
    });
  }
  watch.close('2000B', () => {
    const message = 'This subscriber has no claim (loop 2300) and no patient (loop 2000C).';
    if (isEmpty) report({ rule: 'missing', message, segment: subscriber, subject: 'CLM', segmentCode: '3' });
    isEmpty = false;
  });

  // With its HL lost, the next person's or provider's claims would pass for those of the one before.
  const strays = new Map<string, number>();
  watch.misplacedHooks.push((segment) => {
    const level = levelNamedBy(segment);
    if (level && !strays.has(level)) strays.set(level, segment.position);
  });
  for (const level of ['2000A', '2000B', '2000C']) {
    watch.open(level, () => {
      if (strays.size > 0) for (const id of strays.keys()) if (id >= level) strays.delete(id);
    });
  }
  watch.segment('2300', 'CLM', (segment) => {
    if (strays.size === 0) return;
    const owner = strays.has('2000A') ? 'billing provider' : 'subscriber or patient';
    const position = strays.get('2000A') ?? Math.min(...strays.values());
    const message = `It is not certain whose claim this is: segment ${position} may belong to another ${owner}, with no HL before it.`;
    report({ rule: 'owner', message, segment, segmentCode: '2' });
  });
}

/** LX01 counts a claim's lines from 1. */
export function lineOrder(watch: Watch, report: FaultSink): void {
  let count = 0;
  let expected = 0;
  watch.open('2300', () => {
    count = expected = 0;
  });
  watch.open('2400', () => {
    count++;
    expected++;
  });
  watch.segment('2400', 'LX', (segment) => {
    const number = segment.number(1);
    if (number >= 0 && number !== count && number !== expected) {
      const message = `LX01 is ${number}, but a claim's lines are numbered from 1 in order, and this is line ${count}.`;
      report({ rule: 'sequence', message, ...elementOf(segment, 1), elementCode: PATTERN });
    }
    if (number >= 0) expected = number;
  });
}

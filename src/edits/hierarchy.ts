// HL and LX order.
import { quote } from '../core/text.js';
import { elementOf, type FaultSink } from '../x12/fault.js';
import type { LoopNode } from '../x12/guide.js';
import { codeOf, Segment } from '../x12/segment.js';
import { ANY_LOOP, type Watch } from '../x12/watch.js';

const HAS_CHILDREN = codeOf('1');
const HAS_NONE = codeOf('0');
const OPENS_A_PERSON = [codeOf('SBR'), codeOf('PAT')];
/** IK403 for a value that breaks one of the guide's rules. */
const PATTERN = 'I12';

interface Level {
  readonly header: Segment;
  /** False where the HL itself is missing. */
  known: boolean;
  children: number;
}

/** HL01 counts up from 1, HL02 names the parent, and HL04 says whether there are children. */
export function levelOrder(watch: Watch, report: FaultSink): void {
  const levels: Level[] = [];
  let count = 0;
  let previous = 0;
  watch.open('', () => {
    count = previous = 0;
  });

  watch.segment(ANY_LOOP, 'HL', (segment) => {
    const loop = segment.node?.loop as LoopNode;
    const id = segment.number(1);
    count++;
    // Either way of counting is taken, so that one wrong number does not condemn all that follow.
    if (id !== count && id !== previous + 1 && segment.has(1)) {
      const message = `HL01 is ${quote(segment.whole(1))}, but levels are numbered from 1 in order, and this is number ${previous + 1}.`;
      report({ rule: 'sequence', message, ...elementOf(segment, 1), elementCode: PATTERN });
    }
    previous = id > 0 ? id : count;
    const parent = loop.parent?.isLevel ? levels[loop.parent.index] : undefined;
    if (parent?.known) checkParent(segment, parent, report);
    levels[loop.index].header.copyFrom(segment);
    levels[loop.index].known = true;
  });

  for (const loop of watch.guide.nodes) {
    if (!loop.isLoop || !loop.isLevel) continue;
    const level: Level = { header: new Segment(), known: false, children: 0 };
    const childLoops = loop.children.filter((child) => child.isLoop && child.isLevel);
    const childIsOptional = childLoops.length > 0 && childLoops.every((child) => !child.required);
    levels[loop.index] = level;
    watch.open(loop.id, () => {
      level.known = false;
      level.children = 0;
    });
    watch.close(loop.id, () => {
      if (!level.known || !childIsOptional || level.children > 0 || level.header.packed(4) !== HAS_CHILDREN) return;
      const message = 'HL04 is 1, but no level stands under this one, so it must be 0.';
      report({ rule: 'children', message, ...elementOf(level.header, 4), elementCode: PATTERN });
    });
  }
}

function checkParent(segment: Segment, parent: Level, report: FaultSink): void {
  const { header } = parent;
  parent.children++;
  if (segment.has(2) && segment.number(2) !== header.number(1)) {
    const above = `${header.node?.loop.name} above it has HL01 ${quote(header.whole(1))}`;
    const message = `HL02 is ${quote(segment.whole(2))}, but the ${above}.`;
    report({ rule: 'parent', message, ...elementOf(segment, 2), elementCode: PATTERN });
  }
  if (header.packed(4) === HAS_NONE) {
    const message = `HL04 is 0, but the level at segment ${segment.position} stands under this one, so it must be 1.`;
    report({ rule: 'children', message, ...elementOf(header, 4), elementCode: PATTERN });
  }
}

/** Every claim has a patient, and every subscriber has a claim or a patient. */
export function claimOwners(watch: Watch, report: FaultSink): void {
  const subscriber = new Segment();
  let isEmpty = false;
  let strayPerson = 0;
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

  // With its HL lost, the next person's claims would be paid to the person before.
  watch.misplacedHooks.push((segment) => {
    if (OPENS_A_PERSON.includes(segment.code)) strayPerson = segment.position;
  });
  for (const loop of ['2000B', '2000C']) {
    watch.open(loop, () => {
      strayPerson = 0;
    });
  }
  watch.segment('2300', 'CLM', (segment) => {
    if (strayPerson === 0) return;
    const message = `It is not certain whose claim this is: segment ${strayPerson} starts another subscriber or patient, with no HL before it.`;
    report({ rule: 'owner', message, segment, segmentCode: '2' });
  });
}

/** LX01 counts a claim's lines from 1. */
export function lineOrder(watch: Watch, report: FaultSink): void {
  let count = 0;
  let previous = 0;
  watch.open('2300', () => {
    count = previous = 0;
  });
  watch.open('2400', () => {
    count++;
  });
  watch.segment('2400', 'LX', (segment) => {
    const number = segment.number(1);
    if (number >= 0 && number !== count && number !== previous + 1) {
      const message = `LX01 is ${number}, but a claim's lines are numbered from 1 in order, and this is line ${count}.`;
      report({ rule: 'sequence', message, ...elementOf(segment, 1), elementCode: PATTERN });
    }
    previous = number;
  });
}

// Holds a finished claim to its guide and to HIPAA's edits. Medicare's own edits are no concern of another payer.
import { Tally } from '../../core/money.js';
import { HIPAA_EDITS } from '../../edits/hipaa/index.js';
import { MAX_RECORD_BYTES } from '../../records/layout.js';
import type { Settings } from '../../translate/settings.js';
import { SetReader } from '../../translate/x12/set-reader.js';
import { editOf, type Fault, faultValue, isError, loopOf, subjectOf } from '../../x12/fault.js';
import type { Guide } from '../../x12/guide.js';
import { type Delimiters, MAX_SEGMENT_VALUES, Segment, STANDARD_DELIMITERS } from '../../x12/segment.js';
import type { ClaimFault } from '../claim-format.js';
import { type ClaimLoops, COMPONENT, type Entry, partsOf } from './loops.js';
import { SetBuilder } from './writer.js';

const COMPONENT_CODE = COMPONENT.charCodeAt(0);
const NO_ENVELOPE = { isa: Segment.of('ISA'), gs: Segment.of('GS') };

export class X12Checker {
  private readonly reader: SetReader;
  private readonly segment = new Segment(MAX_RECORD_BYTES * 2, MAX_SEGMENT_VALUES);
  /** 1 for each character that data may hold. */
  private readonly plain = new Uint8Array(128);
  private fault: ClaimFault | undefined = undefined;

  constructor(
    private readonly guide: Guide,
    settings: Settings,
  ) {
    this.useDelimiters(STANDARD_DELIMITERS);
    this.reader = new SetReader(guide, {
      settings: {
        ...settings,
        edits: 'hipaa',
        catalogue: HIPAA_EDITS,
        paper: undefined,
        disabledEdits: new Set(),
        observer: undefined,
      },
      answers: undefined,
      dropsClaims: true,
      received: new Tally(),
      envelope: NO_ENVELOPE,
      record: (fault) => {
        if (isError(fault)) this.fault ??= describe(fault, guide);
      },
    });
  }

  /** The claim's first fault, as a set of its own. */
  check(loops: ClaimLoops, delimiters: Delimiters): ClaimFault | undefined {
    const { reader } = this;
    this.fault = undefined;
    const set = new SetBuilder(this.guide.version, 'REFERENCE', '0001', (it) => {
      const segment = this.load(it, delimiters);
      // What was added has no record, so its fault is put at the claim's.
      segment.line = it.line || loops.claim.entries[0].line;
      if (it.values[0] === 'ST') reader.open(segment, undefined, undefined);
      else if (it.values[0] === 'SE') reader.close(segment, NO_ENVELOPE.gs);
      else reader.read(segment);
    });
    set.add(loops);
    set.close();
    return this.fault;
  }

  /** Plain data, which is nearly all, is copied straight in. */
  private load({ values }: Entry, delimiters: Delimiters): Segment {
    const { segment, plain } = this;
    if (segment.delimiters !== delimiters) this.useDelimiters(delimiters);
    const { bytes, starts, ends, firsts } = segment;
    let [size, value, isPlain] = [0, 0, true];
    for (let element = 0; element < values.length; element++) {
      const text = values[element];
      firsts[element] = value;
      starts[value] = size;
      for (let at = 0; at < text.length; at++) {
        const char = text.charCodeAt(at);
        if (char === COMPONENT_CODE) starts[value + 1] = ends[value++] = size;
        else if (plain[char] === 1) bytes[size++] = char;
        else isPlain = false;
      }
      ends[value++] = size;
    }
    if (!isPlain) return segment.load(values.map(partsOf));
    firsts[values.length] = value;
    segment.count = values.length - 1;
    segment.code = segment.packed(0);
    segment.suspect = false;
    return segment;
  }

  private useDelimiters(delimiters: Delimiters): void {
    this.segment.delimiters = delimiters;
    this.plain.fill(1, 0x20, 0x7f);
    for (const char of Object.values(delimiters)) this.plain[char.charCodeAt(0)] = 0;
  }
}

function describe(fault: Fault, guide: Guide): ClaimFault {
  return {
    source: '222',
    edit: editOf(fault, guide),
    message: fault.message,
    line: fault.segment.line,
    loop: loopOf(fault)?.id,
    segment: subjectOf(fault),
    element: fault.element || undefined,
    contents: faultValue(fault),
  };
}

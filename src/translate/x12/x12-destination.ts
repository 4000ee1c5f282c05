import type { Spool } from '../../core/spool.js';
import { type Segment, ST } from '../../x12/segment.js';
import { X12Writer } from '../../x12/writer.js';
import type { Destination, Undo } from './destination.js';

interface State {
  /** Set while an interchange is open. */
  writer: X12Writer | undefined;
  controlNumber: string;
  groupNumber: string;
  groups: number;
  sets: number;
  segments: number;
}

/** Writes the segments of a flat file as X12, under the delimiters that they were checked against. */
export class X12Destination implements Destination {
  private state: State = { writer: undefined, controlNumber: '', groupNumber: '', groups: 0, sets: 0, segments: 0 };

  /** With `nextNumber`, ISA13 and GS06 are replaced. */
  constructor(
    private readonly spool: Spool,
    private readonly nextNumber?: () => number,
  ) {}

  checkpoint(): Undo {
    const saved = { ...this.state };
    const { size } = this.spool;
    return () => {
      this.state = { ...saved };
      this.spool.truncate(size);
    };
  }

  openGroup(isa: Segment, gs: Segment): void {
    const { state } = this;
    const number = this.nextNumber?.().toString();
    if (!state.writer) {
      state.controlNumber = number?.padStart(9, '0') ?? isa.text(13);
      state.writer = new X12Writer(this.spool, isa.delimiters);
      state.writer.header(Array.from({ length: 15 }, (_, at) => isa.text(at + 1)).with(12, state.controlNumber));
      state.groups = 0;
    }
    state.groupNumber = number ?? gs.text(6);
    state.writer.write('GS', ...gs.elements().with(6, [state.groupNumber]).slice(1));
    state.sets = 0;
  }

  write(segment: Segment): void {
    const { state } = this;
    state.segments = segment.code === ST ? 1 : state.segments + 1;
    state.writer?.copy(segment);
  }

  closeSet(se: Segment): void {
    this.state.writer?.write('SE', this.state.segments + 1, se.text(2));
    this.state.sets++;
  }

  closeGroup(): void {
    this.state.writer?.write('GE', this.state.sets, this.state.groupNumber);
    this.state.groups++;
  }

  closeInterchange(): void {
    this.state.writer?.write('IEA', this.state.groups, this.state.controlNumber);
    this.state.writer = undefined;
  }
}

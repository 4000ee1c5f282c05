import type { Spool } from '../core/spool.js';
import { type Segment, ST } from '../x12/segment.js';
import { X12Writer } from '../x12/writer.js';
import type { Destination, Undo } from './destination.js';

interface State {
  /** Set while an interchange is open. */
  writer: X12Writer | undefined;
  controlNumber: string;
  groups: number;
  sets: number;
  segments: number;
}

/** Writes the segments of a flat file as X12, under the delimiters that they were checked against. */
export class X12Destination implements Destination {
  private state: State = { writer: undefined, controlNumber: '', groups: 0, sets: 0, segments: 0 };

  constructor(private readonly spool: Spool) {}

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
    if (!state.writer) {
      state.writer = new X12Writer(this.spool, isa.delimiters);
      state.writer.header(Array.from({ length: 15 }, (_, at) => isa.text(at + 1)));
      state.controlNumber = isa.text(13);
      state.groups = 0;
    }
    state.writer.copy(gs);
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

  closeGroup(gs: Segment): void {
    this.state.writer?.write('GE', this.state.sets, gs.text(6));
    this.state.groups++;
  }

  closeInterchange(): void {
    this.state.writer?.write('IEA', this.state.groups, this.state.controlNumber);
    this.state.writer = undefined;
  }
}

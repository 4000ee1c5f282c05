// What the viewer needs of each format: to read a file once, and then to resume anywhere in it.
import type { ElementView, SegmentRow } from '../api-types.js';

export interface Place {
  index: number;
  line: number;
  /** How many sets have begun. */
  sets: number;
  /** 0 outside a set. */
  position: number;
}

export interface Row extends Readonly<Place>, Pick<SegmentRow, 'id' | 'name' | 'loops' | 'opensLoop' | 'text'> {
  /** With the empty ones, since a finding may be about one. */
  readonly elements: readonly Omit<ElementView, 'marked'>[];
  /** X12 only: the interchange's ordinal, GS06, and whether it is part of a claim or inquiry. */
  readonly within?: { readonly interchange: number; readonly group: string; readonly unit: boolean };
}

/** Told of each row. `describe` is valid only during the call. */
export type Listener = (place: Readonly<Place>, id: () => string, describe: () => Row) => void;

export interface Reader {
  /** Of the last row read. */
  readonly place: Readonly<Place>;
  readonly stopped: boolean;
  write(chunk: Buffer): void;
  end(): void;
  /** Gives what makes a reader that goes on from here, if that can be done. */
  bookmark(): ((listener: Listener) => Reader) | undefined;
}

export const START: Readonly<Place> = { index: 0, line: 0, sets: 0, position: 0 };

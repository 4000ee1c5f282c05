/** Where a translation met a claim. */
export interface ClaimPlace {
  /** Its transaction set or NCPDP batch in the file, from 1. */
  readonly set: number;
  /** Its CLM in the set, or its transmission in the batch, from 1. */
  readonly position: number;
}

export interface ClaimCopy {
  readonly format: 'x12' | 'ncpdp';
  readonly bytes: Buffer;
  /** The same as text: each segment with its terminator, or each record without its STX and ETX. */
  readonly segments: readonly string[];
}

export const keyOf = (set: number, position: number): string => `${set}/${position}`;
export const bytesOf = (text: string): Buffer => Buffer.from(text, 'latin1');

/** The claims to copy, and the copies made so far. */
export class Order {
  readonly copies = new Map<string, ClaimCopy>();
  readonly sets: ReadonlySet<number>;
  readonly keys: ReadonlySet<string>;

  constructor(places: readonly ClaimPlace[]) {
    this.sets = new Set(places.map(({ set }) => set));
    this.keys = new Set(places.map(({ set, position }) => keyOf(set, position)));
  }

  get isFilled(): boolean {
    return this.copies.size === this.keys.size;
  }
}

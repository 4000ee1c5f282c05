// The memory that a spool shares with the thread that writes it to disk.
export const SLOTS = 4;
export const SLOT_BYTES = 512 * 1024;

/** Indexes of `counters`. */
export const READY = 0;
export const QUEUED = 1;
export const WRITTEN = 2;
/** Node's number for the first error, which is negative. */
export const ERRNO = 3;
/** In QUEUED: there will be no more. */
export const CLOSED = -1;

export interface Ring {
  readonly fd: number;
  readonly counters: Int32Array;
  /** For each slot, its position in the file and its length. */
  readonly places: Float64Array;
  readonly data: SharedArrayBuffer;
}

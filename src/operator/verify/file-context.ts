import type { FileRow, Ledger } from '../../ledger/schema.js';
import type { Note } from './difference.js';
import type { Positions } from './positions.js';

/** What each check of one file works on. */
export interface FileContext {
  readonly ledger: Ledger;
  readonly archive: string;
  readonly file: FileRow;
  /** The path of its original, unless that is missing. */
  readonly original: string | undefined;
  readonly positions: Positions;
  readonly note: Note;
}

// The rows that a translation notes for the ledger. A large file's are handed over in batches, so memory does not grow.
import type { ErrorRecordTable, UnitOutcome } from '../../ledger/schema.js';

/** Few enough that one transaction holds up no other file for long. */
export const NOTED_ROWS_PER_STEP = 5000;

/** `accepted` is for the claim in itself, since its envelopes may yet fail. */
export type NotedClaim = readonly [
  set: number,
  kind: string,
  account: string,
  controlNumber: string | null,
  provider: string | null,
  amount: string,
  paid: string | null,
  accepted: number,
  line: number,
  position: number,
  fingerprint: string | null,
  outcome: UnitOutcome | null,
  repeats: string | null,
];

/** `accepted` is for the set in itself, as a claim's is. */
export type NotedSet = readonly [
  interchange: number,
  kind: string,
  groupNumber: string,
  controlNumber: string,
  line: number,
  accepted: number,
  billTypes: string,
];

export type NotedError = Omit<ErrorRecordTable, 'file_id' | 'ordinal'>;

export type NotedTable = 'claims' | 'sets' | 'error_records';

export interface RowBatch {
  readonly table: NotedTable;
  /** The ordinal of its first row. */
  readonly first: number;
  /** An object of each row by its ordinal, which the database takes as one parameter. */
  readonly json: string;
}

export interface NotedRows {
  readonly count: number;
  /** Those that were not handed over as they filled. */
  readonly batches: readonly RowBatch[];
}

/** Takes a large file's rows while it is being translated. They count for nothing until the file's own row says so. */
export interface RowsAhead {
  add(batch: RowBatch): Promise<void>;
  takeBack(): Promise<void>;
}

export class RowNotes<Row> {
  count = 0;
  private entries: string[] = [];
  private readonly batches: RowBatch[] = [];

  constructor(
    private readonly table: NotedTable,
    private readonly handOver?: (batch: RowBatch) => void,
  ) {}

  add(row: Row): void {
    if (this.entries.push(`"${++this.count}":${JSON.stringify(row)}`) < NOTED_ROWS_PER_STEP) return;
    if (this.handOver) this.handOver(this.take());
    else this.batches.push(this.take());
  }

  finish(): NotedRows {
    if (this.entries.length > 0) this.batches.push(this.take());
    return { count: this.count, batches: this.batches };
  }

  private take(): RowBatch {
    const { table, entries } = this;
    this.entries = [];
    return { table, first: this.count - entries.length + 1, json: `{${entries.join(',')}}` };
  }
}

/** Few enough that one transaction holds up no other file for long. */
export const CLAIMS_PER_STEP = 5000;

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
];

export interface ClaimBatch {
  /** The ordinal of its first claim. */
  readonly first: number;
  /** An object of each NotedClaim by its ordinal, which the database takes as one parameter. */
  readonly json: string;
}

export interface NotedClaims {
  readonly count: number;
  /** Those that were not handed over as they filled. */
  readonly batches: readonly ClaimBatch[];
}

/** Gathers a file's claims in batches. A large file's are handed over as they fill, so that memory does not grow. */
export class ClaimNotes {
  private count = 0;
  private entries: string[] = [];
  private readonly batches: ClaimBatch[] = [];

  constructor(private readonly handOver?: (batch: ClaimBatch) => void) {}

  add(claim: NotedClaim): void {
    if (this.entries.push(`"${++this.count}":${JSON.stringify(claim)}`) < CLAIMS_PER_STEP) return;
    if (this.handOver) this.handOver(this.take());
    else this.batches.push(this.take());
  }

  finish(): NotedClaims {
    if (this.entries.length > 0) this.batches.push(this.take());
    return { count: this.count, batches: this.batches };
  }

  private take(): ClaimBatch {
    const { entries } = this;
    this.entries = [];
    return { first: this.count - entries.length + 1, json: `{${entries.join(',')}}` };
  }
}

/** Takes a large file's claims while it is being translated. They count for nothing until the file's own row says so. */
export interface ClaimsAhead {
  add(batch: ClaimBatch): Promise<void>;
  takeBack(): Promise<void>;
}

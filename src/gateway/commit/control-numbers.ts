import { reserve } from '../../ledger/records.js';
import type { FileRow, Ledger } from '../../ledger/schema.js';
import { localDate, type Site } from '../../site/site.js';
import type { Job, JobResult, Range } from '../translation/job.js';

/** No claim or envelope is shorter, so a file that only repeats the word CLM cannot use up the day's numbers. */
const SHORTEST_BYTES = 50;
const LARGEST_ESTIMATE = 1_000_000;
const MOST_KEPT = 1000;

type Reserved = Pick<Job, 'claimNumbers' | 'envelopeNumbers'>;

/** Counts that `envelopeNumber` turns into ISA13 and GS06. */
export async function reserveEnvelopes(ledger: Ledger, count: number): Promise<Range> {
  return { first: await reserve(ledger, 'envelopes', count), count };
}

/** Gives each translation its ranges of control numbers. Those that go unused are skipped, never given out again. */
export class ControlNumbers {
  /** Kept until the file's commit, or each retry on a full disk would use up another range. */
  private readonly uncommitted = new Map<number, Reserved & { readonly runs: number }>();

  estimate(site: Site, file: FileRow): Promise<Reserved> {
    const kept = this.uncommitted.get(file.id);
    if (kept?.runs === file.runs) return Promise.resolve(kept);
    const most = Math.min(Math.ceil(file.bytes / SHORTEST_BYTES), LARGEST_ESTIMATE);
    return this.reserve(site, file, {
      claimNumbers: Math.min(file.claim_estimate, most),
      envelopeNumbers: Math.min(file.envelope_estimate, most),
    });
  }

  async reserve({ config, ledger }: Site, file: FileRow, counts: JobResult['used']): Promise<Reserved> {
    const reserved = await ledger.transaction().execute(async (within) => {
      const take = async (name: string, count: number): Promise<Range> => ({
        first: await reserve(within, name, count),
        count,
      });
      const day = localDate(config, file.received_at);
      const claimNumbers = await take(`claims ${day}`, file.role === 'partner' ? counts.claimNumbers : 0);
      return { claimNumbers, envelopeNumbers: await reserveEnvelopes(within, counts.envelopeNumbers) };
    });
    this.uncommitted.set(file.id, { ...reserved, runs: file.runs });
    // Another node may have committed the file.
    if (this.uncommitted.size > MOST_KEPT) this.uncommitted.delete(this.uncommitted.keys().next().value as number);
    return reserved;
  }

  committed(file: FileRow): void {
    this.uncommitted.delete(file.id);
  }
}

import { createReadStream, createWriteStream } from 'node:fs';
import { open, rename, rm, stat } from 'node:fs/promises';
import { join } from 'node:path';
import { pipeline } from 'node:stream/promises';
import type { Block } from '../../../balance/block-reader.js';
import { Ctr, ctrLayout, spellTotal, TOTAL_FIELDS } from '../../../balance/ctr.js';
import type { FindingLog } from '../../../core/findings.js';
import { formatCents } from '../../../core/money.js';
import type { OutputKind } from '../../../core/report.js';
import type { Written } from '../../../site/outputs.js';
import { envelopeNumber } from '../../../site/outputs.js';
import type { Outputs } from '../../../translate/outputs.js';
import { findByControl } from '../../../x12/kinds.js';
import type { BlockReading, Job, NotedBlock } from '../job.js';
import { splitBlocks } from './splitter.js';

/** A stretch of one of the translation's outputs. */
interface Cut {
  readonly kind: OutputKind;
  readonly start: number;
  readonly end: number;
  readonly envelopes: readonly number[];
}

const kindOf = (ctr: Ctr): string =>
  findByControl(ctr.text('CTR02'), ctr.text('CTR04'))?.kind ?? ctr.text('CTR02').replace(/\W/g, '?');

/** Each block has its own route and its own receipt, so the translation's output is cut into a file for each. */
export class BlockCutter {
  envelopesUsed = 0;
  private readonly envelopes = new Map<string, number[]>();
  private readonly written: { readonly start: number; readonly interchange: number }[] = [];
  private readonly received: (Omit<NotedBlock, 'output'> & { readonly cut: Cut | undefined })[] = [];
  private readonly ends = { x12: 0, ncpdp: 0 };
  private errors = 0;
  private interchanges = 0;

  constructor(
    private readonly job: Job,
    private readonly outputs: Outputs,
    private readonly log: FindingLog,
  ) {}

  nextEnvelope(kind: string): number {
    const number = envelopeNumber(this.job.envelopeNumbers.first + this.envelopesUsed++);
    if (!this.envelopes.get(kind)?.push(number)) this.envelopes.set(kind, [number]);
    return number;
  }

  takeEnvelopes(kind: string): number[] {
    const numbers = this.envelopes.get(kind) ?? [];
    this.envelopes.delete(kind);
    return numbers;
  }

  writing(ordinal: number, start: number, interchange: number): void {
    this.written.length = ordinal - 1;
    this.written.push({ start, interchange });
  }

  read({ ctr, counter, counted }: Block, reading: Omit<BlockReading, 'receipt'>, interchanges: number): void {
    const kind = counter && !counter.guide ? 'ncpdp' : 'x12';
    const cut: Cut = {
      kind,
      start: this.ends[kind],
      end: this.outputs.spool(kind).size,
      envelopes: this.takeEnvelopes(kind),
    };
    // Were its good sets sent on, the system's corrected copy of the block would send them again.
    const flawless = this.log.errors === this.errors && cut.end > cut.start;
    const { records, units, cents, sets } = counted;
    this.received.push({
      ordinal: this.received.length + 1,
      interchange: interchanges > this.interchanges ? interchanges : undefined,
      ctr: textOf(ctr.bytes),
      kind: kindOf(ctr),
      totals: { records, units, amount: formatCents(cents), sets },
      read: { ...reading, receipt: textOf(ctr.receipt(counted, reading.verdict !== 'balanced')) },
      cut: flawless ? cut : undefined,
    });
    this.ends[kind] = cut.end;
    this.errors = this.log.errors;
    this.interchanges = interchanges;
  }

  /** `paths` are the translation's outputs, by kind. Those that are cut up are removed. */
  async finish(paths: ReadonlyMap<OutputKind, string>): Promise<NotedBlock[]> {
    const blocks: NotedBlock[] = [];
    for (const { cut, ...block } of this.received) {
      blocks.push({ ...block, output: cut && (await this.cutOut(paths.get(cut.kind) as string, cut, block.ordinal)) });
    }
    const flat = paths.get('flat');
    if (flat !== undefined) blocks.push(...(await splitBlocks(this.job, await this.cutFlat(flat))));
    for (const kind of ['flat', 'x12', 'ncpdp'] as const)
      if (paths.has(kind)) await rm(paths.get(kind) as string, { force: true });
    return blocks;
  }

  private async cutFlat(path: string): Promise<NotedBlock[]> {
    const file = await open(path);
    const heads: { readonly start: number; readonly interchange: number; readonly ctr: Ctr }[] = [];
    const { size } = await file.stat();
    try {
      for (const { start, interchange } of this.written) {
        // The last may have been taken back, and then its place is past the end, or inside the block before it.
        const lead = Math.min(start, 1);
        const { buffer } = await file.read({ buffer: Buffer.alloc(lead + ctrLayout().length), position: start - lead });
        const record = buffer.subarray(lead);
        if ((lead === 0 || buffer[0] === 0x0a) && Ctr.startsRecord(record))
          heads.push({ start, interchange, ctr: new Ctr(record, 0) });
      }
    } finally {
      await file.close();
    }
    const blocks: NotedBlock[] = [];
    for (const [at, { start, interchange, ctr }] of heads.entries()) {
      const [records, units, amount, sets] = TOTAL_FIELDS.map((field) => spellTotal(ctr.total(field, field.sent) ?? 0));
      const totals = { records: Number(records), units: Number(units), amount, sets: Number(sets) };
      const output = await this.cutOut(
        path,
        { kind: 'flat', start, end: heads[at + 1]?.start ?? size, envelopes: [] },
        at + 1,
      );
      blocks.push({ ordinal: at + 1, interchange, ctr: textOf(ctr.bytes), kind: kindOf(ctr), totals, output });
    }
    return blocks;
  }

  private async cutOut(path: string, { kind, start, end, envelopes }: Cut, ordinal: number): Promise<Written> {
    const name = `block-${ordinal}.${kind}`;
    const target = join(this.job.folder, name);
    if (start === 0 && end === (await stat(path)).size) await rename(path, target);
    else
      await pipeline(
        createReadStream(path, { start, end: end - 1, highWaterMark: Math.min(end - start, 1 << 20) }),
        createWriteStream(target, { mode: 0o600 }),
      );
    return { kind, name, bytes: end - start, envelopes };
  }
}

/** No database takes a NUL in text. */
function textOf(record: Buffer): string {
  return record.toString('latin1').replaceAll('\0', ' ');
}

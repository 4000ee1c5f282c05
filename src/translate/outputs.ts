import { mkdirSync, rmSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import type { Writable } from 'node:stream';
import { UsageError } from '../core/errors.js';
import type { Output, OutputKind } from '../core/report.js';
import { Spool } from '../core/spool.js';

/** A folder, or a function that gives a stream for each output once that is whole. The stream is ended afterwards. */
export type Target = string | ((kind: OutputKind) => Writable);

/** One input's outputs. None is seen until all are whole. */
export class Outputs {
  private readonly spools = new Map<OutputKind, Spool>();
  private readonly scratches: Spool[] = [];
  private readonly folder: string;

  /** `kinds` are those that the input may give, in the order to report them. */
  constructor(
    private readonly target: Target,
    private readonly stem: string,
    private readonly kinds: readonly OutputKind[],
  ) {
    if (typeof target !== 'string' && typeof target !== 'function') {
      throw new UsageError('`out` must be a folder, or a function that gives a stream for each kind of output');
    }
    this.folder = typeof target === 'string' ? target : tmpdir();
    mkdirSync(this.folder, { recursive: true });
  }

  spool(kind: OutputKind): Spool {
    const spool = this.spools.get(kind) ?? new Spool(this.folder);
    this.spools.set(kind, spool);
    return spool;
  }

  scratch(): Spool {
    const spool = new Spool(this.folder);
    this.scratches.push(spool);
    return spool;
  }

  async publish(): Promise<Output[]> {
    const { target } = this;
    const written = this.kinds.filter((kind) => (this.spools.get(kind)?.size ?? 0) > 0);
    if (typeof target !== 'string') {
      const { pipeline } = await import('node:stream/promises');
      for (const kind of written) await pipeline(copies(this.spool(kind)), target(kind));
      return written.map((kind) => ({ kind }));
    }
    const pathOf = (kind: OutputKind): string => join(target, `${this.stem}.${kind}`);
    // A full disk has to show before the first output does.
    for (const kind of written) this.spool(kind).flush();
    // An earlier run's flat file, left beside this run's rejection, would be taken for this run's.
    for (const kind of this.spools.keys()) if (!written.includes(kind)) rmSync(pathOf(kind), { force: true });
    for (const kind of written) this.spool(kind).publish(pathOf(kind));
    return written.map((kind) => ({ kind, path: pathOf(kind) }));
  }

  discard(): void {
    for (const spool of [...this.spools.values(), ...this.scratches]) spool.discard();
  }
}

function* copies(spool: Spool): Generator<Buffer> {
  for (const piece of spool.pieces()) yield Buffer.from(piece);
}

// The X12 that answers one block. The translator then makes a flat file of it, and checks it on the way.
import type { Stamp } from '../core/dates.js';
import type { Spool } from '../core/spool.js';
import { spellInterchange, transactionOf, writeGs, writeIsa } from '../x12/envelope.js';
import { STANDARD_DELIMITERS } from '../x12/segment.js';
import { type Value, X12Writer } from '../x12/writer.js';
import type { Memory } from './memory.js';

export type Draft = readonly [id: string, ...values: Value[]];

export interface Parties {
  readonly payer: string;
  readonly submitter: string;
  readonly usage: string;
}

/** What reads one block's records, and answers them. */
export interface Responder {
  /** The claims paid or the inquiries answered. */
  readonly units: number;
  record(record: Buffer, length: number): void;
  end(): void;
}

export class Answer {
  private readonly writer: X12Writer;
  private readonly number: number;
  private sets = 0;
  private segments = 0;

  constructor(
    spool: Spool,
    private readonly kind: '835' | '277',
    readonly parties: Parties,
    readonly stamp: Stamp,
    readonly memory: Memory,
  ) {
    const { payer, submitter, usage } = parties;
    this.number = memory.nextNumber();
    this.writer = new X12Writer(spool, STANDARD_DELIMITERS);
    const heading = { sender: payer, receiver: submitter, stamp, number: this.number };
    writeIsa(this.writer, heading, usage);
    writeGs(this.writer, heading, transactionOf(kind));
  }

  /** Names the set that is open, or else the next, among all that this system has sent. */
  get reference(): string {
    return `SIM${this.controlNumber}${this.setNumber}`;
  }

  openSet(): void {
    this.segments = 0;
    this.write(['ST', this.kind, this.setNumber, this.kind === '835' ? '' : transactionOf(this.kind).version]);
  }

  write(...drafts: readonly Draft[]): void {
    for (const draft of drafts) this.writer.write(...draft);
    this.segments += drafts.length;
  }

  closeSet(): void {
    this.writer.write('SE', this.segments + 1, this.setNumber);
    this.sets++;
  }

  close(): void {
    this.writer.write('GE', this.sets, this.number);
    this.writer.write('IEA', 1, this.controlNumber);
  }

  get controlNumber(): string {
    return spellInterchange(this.number);
  }

  private get setNumber(): string {
    return String(this.sets + 1).padStart(4, '0');
  }
}

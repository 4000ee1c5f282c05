import type { Calendar } from '../calendar.js';
import type { Settings } from '../options.js';
import type { Segment } from '../segments.js';
import type { Party, Transaction } from './transaction.js';

const SUBMITTER: Party = { name: 'EXAMPLE BILLING', id: 'SUBMITTER01' };
const PAYERS = { A: { name: 'MEDICARE PART A', id: '12301' }, B: { name: 'MEDICARE PART B', id: '12302' } };
const NO_PASSWORD = `00*${' '.repeat(10)}`;

/** The ISA, GS and ST of a file with one interchange and one group, and their trailers. */
export class Envelope {
  readonly submitter: Party;
  readonly payer: Party;
  private readonly transaction: Transaction;
  private readonly settings: Settings;
  private readonly sender: string;
  private readonly receiver: string;
  private readonly controlNumber: string;

  constructor(transaction: Transaction, settings: Settings) {
    const payer = PAYERS[transaction.part];
    const inbound = transaction.sentBy === 'submitter';
    this.transaction = transaction;
    this.settings = settings;
    this.sender = settings.sender ?? (inbound ? SUBMITTER : payer).id;
    this.receiver = settings.receiver ?? (inbound ? payer : SUBMITTER).id;
    this.submitter = { name: SUBMITTER.name, id: inbound ? this.sender : this.receiver };
    this.payer = { name: payer.name, id: inbound ? this.receiver : this.sender };
    this.controlNumber = String(settings.controlNumber).padStart(9, '0');
  }

  header({ today, time }: Calendar): Segment[] {
    const { sender, receiver, transaction, settings } = this;
    const parties = `ZZ*${sender.padEnd(15)}*ZZ*${receiver.padEnd(15)}`;
    const control = `^*00501*${this.controlNumber}*0*${settings.test ? 'T' : 'P'}*:`;
    const group = `${settings.controlNumber}*X*${transaction.version}`;
    return [
      `ISA*${NO_PASSWORD}*${NO_PASSWORD}*${parties}*${today.slice(2)}*${time}*${control}`,
      `GS*${transaction.functionalId}*${sender}*${receiver}*${today}*${time}*${group}`,
    ];
  }

  setHeader(number: number): Segment {
    const { setId, version, omitsSt03 } = this.transaction;
    return `ST*${setId}*${setControlNumber(number)}${omitsSt03 ? '' : `*${version}`}`;
  }

  /** `segments` are those between ST and SE. */
  setTrailer(number: number, segments: number): Segment {
    return `SE*${segments + 2}*${setControlNumber(number)}`;
  }

  trailer(sets: number): Segment[] {
    return [`GE*${sets}*${this.settings.controlNumber}`, `IEA*1*${this.controlNumber}`];
  }

  reference(setNumber: number): string {
    return this.controlNumber + setControlNumber(setNumber);
  }
}

function setControlNumber(number: number): string {
  return String(number).padStart(4, '0');
}

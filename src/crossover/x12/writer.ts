// Puts finished claims into sets, and those into an interchange.
import type { Spool } from '../../core/spool.js';
import { spellInterchange, writeGs, writeIsa } from '../../x12/envelope.js';
import type { Guide } from '../../x12/guide.js';
import { X12Writer } from '../../x12/writer.js';
import type { Addressing, ClaimWriter } from '../claim-format.js';
import { type ClaimLoops, type Entry, entriesOf, entry, type Loop, partsOf, textOf } from './loops.js';

/** One transaction set, with its levels numbered afresh. */
export class SetBuilder {
  private segments = 0;
  private levels = 0;
  private provider = { text: '', level: 0 };

  constructor(
    private readonly version: string,
    private readonly reference: string,
    private readonly number: string,
    private readonly emit: (entry: Entry) => void,
  ) {}

  add({ header, provider, subscriber, patient, claim }: ClaimLoops): void {
    if (this.segments === 0) {
      const named = (it: Entry): Entry =>
        it.values[0] === 'BHT' ? { ...it, values: it.values.with(3, this.reference) } : it;
      this.put([entry('ST', '837', this.number, this.version), ...entriesOf(header).map(named)]);
    }
    const text = textOf(entriesOf(provider).slice(1));
    if (this.levels === 0 || text !== this.provider.text)
      this.provider = { text, level: this.level(provider, 0, '20', true) };
    const level = this.level(subscriber, this.provider.level, '22', patient !== undefined);
    if (patient) this.level(patient, level, '23', false);
    this.put(entriesOf(claim));
  }

  close(): void {
    this.emit(entry('SE', String(this.segments + 1), this.number));
  }

  private level(loop: Loop, parent: number, code: string, hasChild: boolean): number {
    const [{ line }, ...rest] = entriesOf(loop);
    this.put([
      { values: ['HL', String(++this.levels), String(parent || ''), code, hasChild ? '1' : '0'], line },
      ...rest,
    ]);
    return this.levels;
  }

  private put(entries: readonly Entry[]): void {
    this.segments += entries.length;
    for (const it of entries) this.emit(it);
  }
}

export class X12ClaimWriter implements ClaimWriter<ClaimLoops> {
  private readonly writer: X12Writer;
  private set: SetBuilder | undefined = undefined;
  private sets = 0;

  constructor(
    private readonly guide: Guide,
    spool: Spool,
    private readonly addressing: Addressing,
  ) {
    const { contractor, insurer, usage, stamp, delimiters, interchange, group } = addressing;
    const heading = { sender: contractor, receiver: insurer.receiverId, stamp };
    this.writer = new X12Writer(spool, delimiters);
    writeIsa(this.writer, { ...heading, number: interchange }, usage);
    writeGs(this.writer, { ...heading, number: group }, guide);
  }

  openSet(reference: string, number: string): void {
    this.sets++;
    this.set = new SetBuilder(this.guide.version, reference, number, ({ values: [id, ...values] }) =>
      this.writer.write(id, ...values.map(partsOf)),
    );
  }

  write(claim: ClaimLoops): void {
    this.set?.add(claim);
  }

  closeSet(): void {
    this.set?.close();
  }

  end(): void {
    this.writer.write('GE', this.sets, this.addressing.group);
    this.writer.write('IEA', 1, spellInterchange(this.addressing.interchange));
  }
}

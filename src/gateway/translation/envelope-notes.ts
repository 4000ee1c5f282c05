import { UsageError } from '../../core/errors.js';
import { groupDigits } from '../../core/text.js';
import type { NotedInterchange } from './job.js';
import { plainId } from './plain-id.js';
import type { NotedSet, RowNotes } from './row-notes.js';
import type { Position } from './unit-rows.js';

/** Each has a block, a file and a delivery, so they cannot be handed over as sets and claims are. */
export const MAX_INTERCHANGES = 50_000;

type Ids = Pick<NotedInterchange, 'sender' | 'receiver' | 'control_number' | 'usage'>;

/** What the sets of a group or an interchange have come to so far. */
interface Progress {
  readonly firstSet: number;
  passesUnits: boolean;
  isSound: boolean;
}

/** A file's interchanges and sets as the ledger keeps them. */
export class EnvelopeNotes implements Position {
  readonly interchanges: NotedInterchange[] = [];
  readonly kinds = new Set<string>();
  /** The first and last ordinal of each run of sets that fell with their group or interchange. */
  readonly fallenSets: [number, number][] = [];
  rejectsSets = false;
  /** The one that is open, or was last. */
  set = { ordinal: 0, kind: '', number: '', line: 0 };
  private group = { kind: '', number: '', ...this.newProgress() };
  private interchange = this.newProgress();

  constructor(private readonly sets: RowNotes<NotedSet>) {}

  get usage(): string {
    return this.interchanges.at(-1)?.usage ?? '';
  }

  openInterchange({ sender, receiver, control_number, usage }: Ids, line: number): void {
    if (this.interchanges.length === MAX_INTERCHANGES)
      throw new UsageError(
        `it has more than ${groupDigits(String(MAX_INTERCHANGES))} interchanges or batches, so its sender has to split it`,
      );
    this.interchange = this.newProgress();
    this.interchanges.push({
      ordinal: this.interchanges.length + 1,
      sender: plainId(sender),
      receiver: plainId(receiver),
      control_number: plainId(control_number),
      usage: plainId(usage),
      line,
      accepted: 0,
    });
  }

  openGroup(kind: string, number: string): void {
    this.group = { kind, number: plainId(number), ...this.newProgress() };
  }

  openSet(number: string, line: number): void {
    this.set = { ordinal: this.set.ordinal + 1, kind: this.group.kind, number: plainId(number), line };
    this.kinds.add(this.group.kind);
  }

  closeSet(accepted: boolean, acceptedUnits: number, billTypes: string): void {
    const { set, group } = this;
    this.sets.add([
      this.interchanges.length,
      set.kind,
      group.number,
      set.number,
      set.line,
      Number(accepted),
      billTypes,
    ]);
    group.passesUnits ||= accepted && acceptedUnits > 0;
    group.isSound &&= accepted;
    this.rejectsSets ||= !accepted;
  }

  closeGroup(accepted: boolean): void {
    const { group, interchange } = this;
    if (!accepted) this.fall(group);
    interchange.passesUnits ||= accepted && group.passesUnits;
    interchange.isSound &&= group.isSound && (accepted || group.firstSet > this.set.ordinal);
  }

  /** Gives whether the interchange and every set in it were accepted. */
  closeInterchange(accepted: boolean): boolean {
    const row = this.interchanges[this.interchanges.length - 1];
    row.accepted = Number(accepted);
    if (!accepted) this.fall(this.interchange);
    else if (this.interchange.passesUnits)
      row.fingerprint = `envelope ${row.usage} ${row.sender} ${row.control_number}`;
    return accepted && this.interchange.isSound;
  }

  private newProgress(): Progress {
    return { firstSet: this.set.ordinal + 1, passesUnits: false, isSound: true };
  }

  private fall({ firstSet }: Progress): void {
    if (firstSet > this.set.ordinal) return;
    let first = firstSet;
    while ((this.fallenSets.at(-1)?.[1] ?? -1) >= first - 1)
      first = Math.min(first, (this.fallenSets.pop() as number[])[0]);
    this.fallenSets.push([first, this.set.ordinal]);
    this.rejectsSets = true;
  }
}

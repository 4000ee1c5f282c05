import { CLAIM_KINDS } from '../../config/flat-kinds.js';
import type { NotedInterchange, NotedSet } from './job.js';
import { plainId } from './plain-id.js';

type Ids = Pick<NotedInterchange, 'sender' | 'receiver' | 'control_number' | 'usage'>;

/** A file's interchanges and sets as the ledger keeps them, with the fingerprints that tell a duplicate. */
export class EnvelopeNotes {
  readonly interchanges: NotedInterchange[] = [];
  readonly sets: NotedSet[] = [];
  private group = { kind: '', number: '', firstSet: 0 };
  private readonly setsWithClaims = new Set<NotedSet>();

  /** A claims system's envelopes have no fingerprints, since its duplicates are told by block. */
  constructor(private readonly hasFingerprints: boolean) {}

  get set(): NotedSet {
    return this.sets[this.sets.length - 1];
  }

  openInterchange({ sender, receiver, control_number, usage }: Ids, line: number): void {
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
    this.group = { kind, number: plainId(number), firstSet: this.sets.length };
  }

  openSet(number: string, line: number): void {
    const { kind, number: group_number } = this.group;
    const place = { ordinal: this.sets.length + 1, interchange: this.interchanges.length, line };
    this.sets.push({ ...place, kind, group_number, control_number: plainId(number), accepted: 0 });
  }

  closeSet(accepted: boolean, acceptedUnits: number, digest: string | undefined, billTypes: string): void {
    const { set } = this;
    set.accepted = Number(accepted);
    set.bill_types = billTypes;
    if (acceptedUnits === 0) return;
    this.setsWithClaims.add(set);
    // Only claims are paid, so only they can be doubled. An inquiry may be asked twice.
    if (this.hasFingerprints && CLAIM_KINDS.includes(set.kind))
      set.fingerprint = `set ${this.interchanges.at(-1)?.usage} ${digest}`;
  }

  closeGroup(accepted: boolean): void {
    if (!accepted) for (const set of this.sets.slice(this.group.firstSet)) set.accepted = 0;
  }

  /** Gives whether the interchange and every set in it were accepted. */
  closeInterchange(accepted: boolean): boolean {
    const interchange = this.interchanges[this.interchanges.length - 1];
    const { ordinal, usage, sender, control_number } = interchange;
    interchange.accepted = Number(accepted);
    let passesSomething = false;
    let isSound = accepted;
    for (let at = this.sets.length - 1; at >= 0 && this.sets[at].interchange === ordinal; at--) {
      const set = this.sets[at];
      set.accepted &= interchange.accepted;
      isSound &&= set.accepted === 1;
      if (set.accepted && this.setsWithClaims.has(set)) passesSomething = true;
      else set.fingerprint = undefined;
    }
    this.setsWithClaims.clear();
    if (passesSomething && this.hasFingerprints)
      interchange.fingerprint = `envelope ${usage} ${sender} ${control_number}`;
    return isSound;
  }
}

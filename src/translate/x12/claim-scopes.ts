import type { ClaimOutcome } from '../../acks/claim-ack.js';
import type { ClaimFacts } from '../../acks/claim-facts.js';
import type { ClaimStatus } from '../../acks/claim-status.js';
import { Tally } from '../../core/money.js';
import type { LoopNode } from '../../x12/guide-tree.js';
import type { Unit } from '../observer.js';
import type { Undo } from './destination.js';
import type { FlatDestination } from './flat-destination.js';

/** How many reasons a claim's 277CA gives. The 999 and the findings have the rest. */
const MAX_STATUSES = 10;
/** The guide allows a person 100 claims, so this many never wait unless some are rejected already. */
const MAX_WAITING = 200;
const NONE: readonly never[] = [];

export type OpenUnit = Pick<Unit, 'id' | 'cents' | 'line' | 'position'>;
export type SettledClaim = ClaimOutcome & OpenUnit & { edits: readonly string[] };

/** A billing provider, subscriber, patient or claim. */
interface Scope {
  readonly loop: LoopNode;
  readonly undo: Undo | undefined;
  /** Of its first record in the flat file. */
  readonly offset: number;
  /** Its own faults, after those of the levels above it. */
  statuses: readonly ClaimStatus[];
  /** The edits of those faults, each once, and with no limit. */
  edits: readonly string[];
  keptClaims: boolean;
  keptLevels: boolean;
  hadLevels: boolean;
}

/** Decides what a fault in an 837 rejects: the smallest thing that encloses it. */
export class ClaimScopes {
  readonly accepted = new Tally();
  /** Whether what is being read is already rejected. */
  dropping = false;
  private readonly stack: Scope[] = [];
  /** A wrong HL04 shows only when its level ends, so the level's claims wait for that. */
  private waiting: SettledClaim[] = [];
  private undoWaiting: Undo | undefined = undefined;

  constructor(
    private readonly flat: FlatDestination | undefined,
    private readonly settled: (outcome: SettledClaim) => void,
  ) {}

  openLevel(loop: LoopNode): void {
    this.settle();
    const parent = this.stack.at(-1);
    if (parent) parent.hadLevels = true;
    this.open(loop);
  }

  open(loop: LoopNode): void {
    const statuses = this.stack.at(-1)?.statuses ?? NONE;
    const edits = this.stack.at(-1)?.edits ?? NONE;
    const offset = this.flat?.offset ?? 0;
    this.stack.push({
      loop,
      undo: this.flat?.checkpoint(),
      offset,
      statuses,
      edits,
      keptClaims: false,
      keptLevels: false,
      hadLevels: false,
    });
  }

  /** False if no level or claim is open, and so the fault is the set's. */
  reject(edit: string, describe: () => ClaimStatus): boolean {
    const scope = this.stack.at(-1);
    if (!scope) return false;
    if (scope.statuses.length < MAX_STATUSES) scope.statuses = [...scope.statuses, describe()];
    if (!scope.edits.includes(edit)) scope.edits = [...scope.edits, edit];
    this.dropping = true;
    if (scope.loop.isLevel && this.waiting.length > 0) {
      for (const claim of this.waiting) {
        if (claim.statuses.length > 0) continue;
        claim.statuses = scope.statuses;
        claim.edits = scope.edits;
      }
      this.undoWaiting?.();
    }
    return true;
  }

  /** `claim` is undefined where the loop had no CLM. */
  closeClaim(claim: OpenUnit | undefined, facts: ClaimFacts | undefined): void {
    const { undo, statuses, edits } = this.pop();
    if (statuses.length > 0) undo?.();
    if (!claim) return;
    if (this.waiting.length === 0) this.undoWaiting = undo;
    this.waiting.push({
      id: claim.id,
      cents: claim.cents,
      line: claim.line,
      position: claim.position,
      facts,
      controlNumber: this.flat?.claimNumber ?? '',
      statuses,
      edits,
    });
    if (this.waiting.length >= MAX_WAITING) this.settle();
  }

  closeLevel(): void {
    this.settle();
    const { offset, undo, keptClaims, keptLevels, hadLevels, statuses } = this.pop();
    const parent = this.stack.at(-1);
    if (!keptClaims && !keptLevels) undo?.();
    else if (parent) parent.keptLevels = true;
    if (keptClaims && !keptLevels && (hadLevels || statuses.length > 0)) this.flat?.markChildless(offset);
  }

  private pop(): Scope {
    const scope = this.stack.pop() as Scope;
    this.dropping = (this.stack.at(-1)?.statuses.length ?? 0) > 0;
    return scope;
  }

  private settle(): void {
    if (this.waiting.length === 0) return;
    for (const claim of this.waiting) {
      if (claim.statuses.length === 0) {
        this.accepted.count(claim.cents);
        this.stack[this.stack.length - 1].keptClaims = true;
      }
      this.settled(claim);
    }
    this.waiting = [];
  }
}

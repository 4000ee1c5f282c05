// Counts the errors in a file's claims, by envelope and edit, for the error records of CR 7289.
import { CLAIM_KINDS } from '../../config/flat-kinds.js';
import type { Finding } from '../../core/findings.js';
import { formatCents, parseCents, Tally } from '../../core/money.js';
import type { NotedError } from './row-notes.js';

type Envelope = Pick<NotedError, 'interchange' | 'date' | 'time' | 'version'>;
type Sent = Pick<Tally, 'units' | 'cents'>;

interface EditCount {
  readonly finding: Pick<Finding, 'cmsEdit' | 'segment'>;
  occurrences: number;
  /** The claims that it rejected. */
  units: number;
}
type Edits = Map<string, EditCount>;

/** An interchange's claims of one kind. */
interface Rollup {
  readonly sent: Tally;
  passed: number;
  readonly details: NotedError[];
  /** By edit, for all that came after the most details. */
  readonly rest: Map<string | null, NotedError>;
}

/** Past this many in an interchange, an edit has one record for all of its further sets. */
const MAX_DETAILS = 10_000;

export class ErrorTally {
  private envelope: Envelope = { interchange: 0, date: '', time: '', version: '' };
  private readonly rollups = new Map<string, Rollup>();
  private ofInterchange: Edits = new Map();
  private ofGroup: Edits = new Map();
  private ofSet: Edits | undefined = undefined;
  private group = { kind: '', sent: new Tally(), passed: 0 };

  constructor(private readonly onRecord: (record: NotedError) => void) {}

  error({ edit, cmsEdit, segment }: Finding): void {
    const edits = this.ofSet ?? (segment === 'GS' || segment === 'GE' ? this.ofGroup : this.ofInterchange);
    const count = edits.get(edit);
    if (count) count.occurrences++;
    else edits.set(edit, { finding: { cmsEdit, segment }, occurrences: 1, units: 0 });
  }

  openInterchange(envelope: Envelope): void {
    this.envelope = envelope;
    // The ISA has been checked by now. Any other error lay between interchanges.
    this.ofInterchange = new Map([...this.ofInterchange].filter(([, { finding }]) => finding.segment === 'ISA'));
  }

  openSet(): void {
    this.ofSet = new Map();
  }

  /** `edits` names each of the claim's edits once. */
  rejectClaim(edits: Iterable<string>): void {
    for (const edit of edits) {
      const count = this.ofSet?.get(edit);
      if (count) count.units++;
    }
  }

  /** `passed` is how many of its claims had no error; it is undefined if the set is rejected whole. */
  closeSet(kind: string, number: string, sent: Sent, passed: number | undefined): void {
    const edits = this.ofSet ?? [];
    this.ofSet = undefined;
    if (!CLAIM_KINDS.includes(kind)) return;
    const rollup = this.rollups.get(kind) ?? { sent: new Tally(), passed: 0, details: [], rest: new Map() };
    this.rollups.set(kind, rollup);
    rollup.sent.add(sent);
    this.group.kind = kind;
    this.group.sent.add(sent);
    this.group.passed += passed ?? 0;
    for (const [edit, count] of edits) {
      const isTheSets = passed === undefined && count.units === 0;
      keep(rollup, this.detail(kind, number, sent, edit, count, isTheSets ? sent.units : count.units));
    }
  }

  closeGroup(accepted: boolean): void {
    const { kind, sent, passed } = this.group;
    const rollup = this.rollups.get(kind);
    if (rollup && accepted) rollup.passed += passed;
    for (const [edit, count] of this.ofGroup) {
      // An error in the GS that leaves the group standing is its interchange's.
      if (accepted) this.ofInterchange.set(edit, count);
      else if (rollup) keep(rollup, this.detail(kind, '', sent, edit, count, sent.units));
    }
    this.ofGroup = new Map();
    this.group = { kind: '', sent: new Tally(), passed: 0 };
  }

  closeInterchange(accepted: boolean): void {
    for (const [kind, { sent, passed, details, rest }] of this.rollups) {
      details.push(...rest.values());
      for (const [edit, count] of this.ofInterchange)
        details.push(this.detail(kind, '', sent, edit, count, accepted ? 0 : sent.units));
      const occurrences = details.reduce((sum, detail) => sum + detail.occurrences, 0);
      const inError = sent.units - (accepted ? passed : 0);
      this.onRecord(this.detail(kind, '', sent, null, { finding: {}, occurrences, units: 0 }, inError));
      for (const detail of details) this.onRecord(detail);
    }
    this.rollups.clear();
    this.ofInterchange = new Map();
  }

  private detail(
    kind: string,
    number: string,
    { units, cents }: Sent,
    edit: string | null,
    { finding, occurrences }: EditCount,
    inError: number,
  ): NotedError {
    const { interchange, date, time, version } = this.envelope;
    // Spelled out, not spread, which is many times slower.
    return {
      interchange,
      date,
      time,
      version,
      kind,
      set_number: number,
      edit,
      cms_edit: finding.cmsEdit ?? null,
      units,
      amount: formatCents(cents),
      occurrences,
      units_in_error: inError,
    };
  }
}

function keep({ details, rest }: Rollup, detail: NotedError): void {
  const sum = rest.get(detail.edit);
  if (details.length < MAX_DETAILS) details.push(detail);
  else if (!sum) rest.set(detail.edit, { ...detail, set_number: '' });
  else {
    sum.units += detail.units;
    sum.amount = formatCents(parseCents(sum.amount) + parseCents(detail.amount));
    sum.occurrences += detail.occurrences;
    sum.units_in_error += detail.units_in_error;
  }
}

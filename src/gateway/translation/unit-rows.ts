import { formatCents } from '../../core/money.js';
import type { UnitOutcome } from '../../ledger/schema.js';
import type { Transmission } from '../../ncpdp/transmission.js';
import type { Unit } from '../../translate/observer.js';
import type { FaultSink } from '../../x12/fault.js';
import { Segment } from '../../x12/segment.js';
import { ANY_LOOP, type Watch } from '../../x12/watch.js';
import { pharmacyFingerprints, watchFingerprints } from './fingerprints.js';
import { watchOutcomes } from './outcomes.js';
import { plainId } from './plain-id.js';
import type { FoundRepeat, Repeats } from './repeats.js';
import { claimPlace, RepeatReader } from './repeats.js';
import type { NotedClaim } from './row-notes.js';

const DUPLICATE_CLAIM = 'A3:78';

type Identity = readonly [fingerprint: string, outcome: UnitOutcome | null, repeats: string | null];

/** What is open in the file. */
export interface Position {
  readonly set: { readonly ordinal: number; readonly kind: string };
  readonly usage: string;
}

/** Makes the ledger's row of each claim, payment, status or inquiry, and answers the claims that are repeats. */
export class UnitRows {
  /** The providers that the open block names. One without an NPI is empty. */
  readonly providers = new Set<string>();
  /** What a payment, status or inquiry says of the claim that it is about. */
  private about: { amount?: string; paid?: string; controlNumber?: string } = {};
  private provider = '';
  private readonly open: { outcome: UnitOutcome | null } = { outcome: null };
  /** By position, since a claim's verdict is known only when its subscriber's level ends. */
  private readonly identities = new Map<number, Identity[]>();
  private readonly repeats: RepeatReader;

  /** `lastNumber` gives the claim control number that was issued last. */
  constructor(
    repeats: Repeats,
    private readonly at: Position,
    private readonly lastNumber: () => string,
  ) {
    this.repeats = new RepeatReader(repeats);
  }

  watch(watch: Watch, report: FaultSink): void {
    watchOutcomes(watch, this.open);
    this.watchProviders(watch);
    const unit = watch.guide.unit?.segment;
    if (unit === 'CLM' || unit === 'CLP') this.watchIdentities(watch, unit, report);
    watch.segment('2100', 'CLP', (clp) => {
      this.about = {
        amount: formatCents(clp.countCents(3)),
        paid: formatCents(clp.countCents(4)),
        controlNumber: clp.text(7),
      };
    });
    const noteControlNumber = (ref: Segment): void => {
      this.about = { controlNumber: ref.text(2) };
    };
    if (unit === 'TRN') watch.segment(ANY_LOOP, 'REF', noteControlNumber, '1K');
  }

  openSet(): void {
    this.about = {};
    this.provider = '';
    this.open.outcome = null;
    this.identities.clear();
  }

  checkTransmission(transmission: Transmission, position: number): void {
    const repeat = this.repeats.take(claimPlace(this.at.set.ordinal, position));
    const repeats = repeat?.controlNumber ?? null;
    const fingerprints = pharmacyFingerprints(transmission, this.at.usage);
    this.identities.clear();
    this.identities.set(
      position,
      fingerprints.map((it) => [it, null, repeats]),
    );
    this.providers.add(transmission.header.text('201-B1'));
    if (!repeat) return;
    const { severity, message, controlNumber, date } = repeat;
    const reply = controlNumber && `DUPLICATE OF ${controlNumber}${date && ` ON ${date.replaceAll('-', '')}`}`;
    const others =
      fingerprints.length > 1 && severity === 'error' && controlNumber
        ? ' Send any new claim of this transmission without it.'
        : '';
    transmission.problems.push({ rule: 'duplicate', reject: '83', severity, message: message + others, reply });
  }

  rowOf({ id, cents, line, position, accepted, provider = this.provider, controlNumber }: Unit): NotedClaim {
    const { ordinal, kind } = this.at.set;
    const { amount = formatCents(cents), paid = null, controlNumber: referred } = this.about;
    this.about = {};
    const waiting = this.identities.get(position);
    const [fingerprint, outcome, repeats] = waiting?.shift() ?? [null, this.open.outcome, null];
    if (waiting?.length === 0) this.identities.delete(position);
    if (accepted && controlNumber) this.repeats.noteNumber(claimPlace(ordinal, position), controlNumber);
    const number = (accepted && controlNumber) || (referred && plainId(referred)) || null;
    const npi = provider ? plainId(provider) : null;
    return [
      ordinal,
      kind,
      plainId(id),
      number,
      npi,
      amount,
      paid,
      Number(accepted),
      line,
      position,
      fingerprint,
      outcome,
      repeats,
    ];
  }

  private watchProviders(watch: Watch): void {
    const note =
      (qualifier: number) =>
      (segment: Segment): void => {
        this.provider = segment.text(qualifier) === 'XX' ? segment.text(qualifier + 1) : '';
        this.providers.add(this.provider);
      };
    watch.segment('1000B', 'N1', note(3));
    for (const loop of ['2010AA', '2100C']) watch.segment(loop, 'NM1', note(8));
  }

  private watchIdentities(watch: Watch, unit: string, report: FaultSink): void {
    let position = 0;
    let repeat: (FoundRepeat & { readonly segment: Segment }) | undefined;
    watch.segment(ANY_LOOP, unit, (segment) => {
      position = segment.position;
      const found = this.repeats.take(claimPlace(this.at.set.ordinal, position));
      repeat = found && { ...found, segment: new Segment().copyFrom(segment) };
    });
    watchFingerprints(
      watch,
      () => this.at.usage,
      (fingerprint) => {
        // A loop that lacked its first segment.
        if (position === 0) return;
        this.identities.set(position, [[fingerprint, this.open.outcome, repeat?.controlNumber ?? null]]);
        if (repeat) {
          const { severity, message, segment } = repeat;
          report({ rule: 'duplicate', severity, message, segment, statuses: [DUPLICATE_CLAIM] });
        } else this.repeats.noteNumber(claimPlace(this.at.set.ordinal, position), this.lastNumber());
        position = 0;
      },
    );
  }
}

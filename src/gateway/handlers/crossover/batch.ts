// Decides what becomes of each claim of a file, a batch at a time, and writes its rows ahead of the file's commit.
import type { Insertable } from 'kysely';
import { insurersOf } from '../../../config/insurers.js';
import { formatCents, Tally } from '../../../core/money.js';
import { findingOf, identityFault } from '../../../crossover/claim-faults.js';
import type { ClaimFault, ClaimFormat, ClaimKind, FlatClaim } from '../../../crossover/claim-format.js';
import { type Route, routesOf } from '../../../crossover/claims/routes.js';
import { readCoverage } from '../../../crossover/coverage.js';
import type { Cause } from '../../../crossover/errors/report.js';
import type { Insurers } from '../../../crossover/insurer.js';
import type { CrossoverState, CrossoverTable } from '../../../ledger/crossover-tables.js';
import { batches, insertRows } from '../../../ledger/records.js';
import { Crossings, claimKey, digestsOf } from './crossings.js';
import { causeOf, duplicateCause, type Failures } from './failures.js';
import { Originals } from './originals.js';
import { delimitersOf, type Heading, InsurerOutputs } from './outputs.js';
import type { ClaimsRun, SurveyedSet } from './survey.js';

export interface Pending {
  readonly claim: FlatClaim;
  readonly set: SurveyedSet;
}

/** One claim and one insurer. */
interface Offer {
  readonly claim: FlatClaim;
  readonly route: Route;
  readonly heading: Heading;
  readonly key: string;
  readonly row: Insertable<CrossoverTable>;
}

const CLAIMS_PER_TURN = 10;

export class ClaimBatches {
  /** The claims that neither failed nor were duplicates, for any insurer. */
  readonly accepted = new Tally();
  /** Rows, by state. */
  readonly counts = new Map<CrossoverState, number>();
  claims = 0;
  private readonly originals: Originals;
  private readonly insurers: Insurers;

  constructor(
    private readonly run: ClaimsRun,
    private readonly kind: ClaimKind,
    private readonly format: ClaimFormat,
    private readonly coverageVersion: number,
    private readonly outputs: InsurerOutputs,
    private readonly failures: Failures,
  ) {
    this.originals = new Originals(run, kind);
    this.insurers = insurersOf(run.site.config);
  }

  async cross(batch: readonly Pending[]): Promise<void> {
    const { site, file } = this.run;
    const copies = await this.originals.of(batch.map(({ claim }) => claim));
    const claims: FlatClaim[] = [];
    await this.inTurns(batch, ({ claim }) => {
      const copy = copies.get(claim.controlNumber);
      claims.push(copy && !claim.fault ? this.format.restore(claim, copy) : claim);
    });
    const members = claims.map(({ memberId }) => memberId);
    const coverage = await readCoverage(site.ledger, members, this.coverageVersion);
    const offered = claims.map((claim, at) => {
      const { set } = batch[at];
      const fault = set.fault ?? claim.fault ?? identityFault(claim);
      const routes = fault && set.cobaId ? [] : routesOf(claim, set.cobaId, coverage, this.insurers);
      const ordinal = ++this.claims;
      return (fault ? failedRoutes(routes, set, fault) : routes).map((route, rank) =>
        this.offer(claim, set, route, ordinal, rank + 1),
      );
    });
    const offers = offered.flat();
    const crossings = await Crossings.of(
      site.ledger,
      file.id,
      offers.map(({ key }) => key),
    );

    // Claims that can share a set are written together, so that a mix of originals and adjustments makes few sets.
    const sets = new Map<string, (readonly [Offer, unknown])[]>();
    await this.inTurns(offers, async (offer) => {
      const prepared = await this.decide(offer, crossings);
      if (!prepared) return;
      const key = InsurerOutputs.keyOf(offer.heading, prepared.heading);
      if (!sets.get(key)?.push([offer, prepared.ready])) sets.set(key, [[offer, prepared.ready]]);
    });
    for (const [key, members] of sets) await this.inTurns(members, ([offer, ready]) => this.write(offer, key, ready));
    this.outputs.flush();

    for (const own of offered)
      if (own.every(({ row }) => row.state !== 'failed' && row.state !== 'duplicate'))
        this.accepted.count(own[0].claim.cents);
    for (const { row } of offers) this.counts.set(row.state, (this.counts.get(row.state) ?? 0) + 1);
    for (const rows of batches(offers.map(({ row }) => row))) {
      await insertRows(site.ledger, 'crossovers', rows);
      await new Promise(setImmediate);
    }
  }

  private offer(claim: FlatClaim, set: SurveyedSet, route: Route, ordinal: number, rank: number): Offer {
    const { kind } = this;
    const usage = set.isTest || this.insurers.get(route.cobaId)?.mode === 'test' ? 'T' : 'P';
    const row = {
      ...{ file_id: this.run.file.id, ordinal, rank, kind, line: claim.line, reference: '' },
      coba_id: plain(route.cobaId),
      state: route.state === 'open' ? 'crossed' : route.state,
      control_number: plain(claim.controlNumber),
      member_id: plain(claim.memberId),
      patient_name: plain(nameOf(claim, route)),
      account: plain(claim.account),
      medical_record: plain(claim.medicalRecord),
      provider: plain(claim.provider),
      service_date: plain(claim.serviceDate),
      processed_date: plain(claim.processedDate),
      amount: formatCents(claim.cents),
    } as const;
    const heading = { set, usage, indicator: set.reference?.indicator ?? claim.indicator } as const;
    return { claim, route, heading, key: claimKey(kind, claim, route.cobaId, usage), row };
  }

  /** Gives the claim as it is to be written, if it crosses. */
  private async decide(offer: Offer, crossings: Crossings): Promise<{ ready: unknown; heading?: string } | undefined> {
    const { claim, route, heading, key, row } = offer;
    const { site, file, log } = this.run;
    if (route.state === 'failed') return this.fail(offer, route.fault);
    if (route.state !== 'open') return undefined;
    const digests = digestsOf(claim, heading.indicator);
    const earlier = crossings.repeated(key, digests, heading.indicator);
    if (earlier) {
      const reference = await this.outputs.referenceFor(route.cobaId, heading);
      const cause = duplicateCause(this.kind, earlier.reference === reference, earlier.fileId, claim.line);
      log.add({
        edit: 'crossover.duplicate',
        severity: 'error',
        message: cause.description,
        line: claim.line,
        claim: claim.account,
      });
      return this.report(offer, 'duplicate', cause);
    }
    const delimiters = delimitersOf(site.config, route.payer.insurer);
    const prepared = this.format.prepare(claim, {
      ...route.payer,
      payers: route.payers,
      contractor: heading.set.contractor,
      delimiters,
    });
    if ('fault' in prepared) return this.fail(offer, prepared.fault);
    const attempt = crossings.add(key, {
      digests,
      reference: InsurerOutputs.keyOf(heading).trimEnd(),
      fileId: file.id,
      stands: true,
    });
    Object.assign(row, { claim_key: key, attempt, digests });
    return prepared;
  }

  private async write({ route, heading, row }: Offer, key: string, ready: unknown): Promise<void> {
    if (route.state !== 'open') return;
    const { reference, envelope, setNumber } = await this.outputs.write(
      route.payer.insurer,
      heading,
      key,
      ready,
      row.ordinal,
    );
    Object.assign(row, { reference, envelope, set_number: setNumber });
  }

  private fail(offer: Offer, fault: ClaimFault): Promise<undefined> {
    this.run.log.add(findingOf(fault, offer.claim));
    return this.report(offer, 'failed', causeOf(fault));
  }

  private async report({ route, heading, row }: Offer, state: CrossoverState, cause: Cause): Promise<undefined> {
    Object.assign(row, { state, reference: await this.outputs.referenceFor(route.cobaId, heading) });
    this.failures.add({ ...cause, ordinal: row.ordinal, cobaId: row.coba_id });
  }

  private async inTurns<T>(items: readonly T[], work: (item: T) => Promise<void> | void): Promise<void> {
    for (const [at, item] of items.entries()) {
      await work(item);
      if (at % CLAIMS_PER_TURN < CLAIMS_PER_TURN - 1) continue;
      await new Promise(setImmediate);
      this.run.stop.throwIfAborted();
    }
  }
}

/** A claim that cannot be read may seem to have no coverage for that very reason, so it fails with no insurer. */
function failedRoutes(routes: readonly Route[], { cobaId }: SurveyedSet, fault: ClaimFault): Route[] {
  if (routes.length === 0) return [{ cobaId, state: 'failed', fault }];
  return routes.map((it) => (it.state === 'suppressed' ? it : { cobaId: it.cobaId, state: 'failed', fault }));
}

function nameOf(claim: FlatClaim, route: Route): string {
  const { surname, firstName } = (claim.surname === '' && route.state === 'open' && route.payer.policy) || claim;
  return [surname, firstName].filter(Boolean).join(', ');
}

/** PostgreSQL refuses a NUL, which a damaged record may hold. */
const plain = (text: string): string => text.replaceAll('\0', '?');

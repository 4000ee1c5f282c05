// The original says what came in, and the blocks say which of it was accepted, and under what control numbers.
import { grouped } from '../../core/grouped.js';
import { formatCents, parseCents } from '../../core/money.js';
import { ctrOf } from '../../site/blocks.js';
import type { Contents } from '../translation/job.js';
import { type NotedClaim, type NotedSet, RowNotes } from '../translation/row-notes.js';
import { type ArchivedBlock, claimsOf } from './archived-run.js';

export interface Matched {
  /** As the lost translation judged them. */
  readonly contents: Contents;
  /** The ordinal of each block's interchange. */
  readonly interchanges: readonly number[];
}

/** An inquiry has no fingerprint, and is told by its trace number. */
function keyOf(interchangeNumber: string, claim: NotedClaim): string {
  const [, kind, account, , , , , , , , fingerprint] = claim;
  return `${Number(interchangeNumber)} ${fingerprint ?? `${kind} ${account.toUpperCase()}`}`;
}

function judged(claim: NotedClaim, controlNumber: string | null | undefined): NotedClaim {
  const [set, kind, account, referred, provider, amount, paid, , line, position, fingerprint, outcome] = claim;
  const accepted = Number(controlNumber !== undefined);
  return [
    set,
    kind,
    account,
    controlNumber ?? referred,
    provider,
    amount,
    paid,
    accepted,
    line,
    position,
    fingerprint,
    outcome,
    null,
  ];
}

/** Undefined if a block has a claim that the original lacks. */
export function matchClaims(original: Contents, blocks: readonly ArchivedBlock[]): Matched | undefined {
  const sets = original.sets.batches.flatMap(({ json }) => Object.values<NotedSet>(JSON.parse(json)));
  const interchangeOf = ([set]: NotedClaim): number => sets[set - 1][0];
  const claims = claimsOf(original);
  // Reversed, so that `pop` gives the first copy of a claim, which is the one that was accepted.
  const unmatched = grouped(claims.toReversed(), (it) =>
    keyOf(original.interchanges[interchangeOf(it) - 1].control_number, it),
  );
  const numbers = new Map<NotedClaim, string | null>();
  const interchanges: number[] = [];
  for (const [at, block] of blocks.entries()) {
    const interchangeNumber = ctrOf(block.ctr).text('CTR09');
    for (const { row, controlNumber } of block.claims) {
      const claim = unmatched.get(keyOf(interchangeNumber, row))?.pop();
      if (!claim) return undefined;
      numbers.set(claim, controlNumber);
      interchanges[at] = interchangeOf(claim);
    }
  }
  const notes = new RowNotes<NotedClaim>('claims');
  for (const claim of claims) notes.add(judged(claim, numbers.get(claim)));
  const { report } = original;
  const cents = blocks.reduce((sum, { totals }) => sum + parseCents(totals.amount), 0n);
  const isWhole = report.status === 'accepted' && numbers.size === claims.length;
  const passed = new Set(interchanges);
  return {
    interchanges,
    contents: {
      ...original,
      report: {
        ...report,
        status: isWhole ? 'accepted' : 'partial',
        accepted: { units: numbers.size, amount: formatCents(cents) },
      },
      interchanges: original.interchanges.map((it) =>
        passed.has(it.ordinal) ? it : { ...it, fingerprint: undefined },
      ),
      claims: notes.finish(),
      rejectsSets: false,
    },
  };
}

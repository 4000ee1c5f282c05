// The first reading of a crossover file, which tells whether it is whole before anything is done for any claim.
import type { Block } from '../../../balance/block-reader.js';
import type { Ctr } from '../../../balance/ctr.js';
import type { FindingLog } from '../../../core/findings.js';
import { Tally } from '../../../core/money.js';
import { quote } from '../../../core/text.js';
import { setFault } from '../../../crossover/claim-faults.js';
import type { ClaimFault, ClaimKind, FlatClaim, FlatSet } from '../../../crossover/claim-format.js';
import { type ClaimsListener, ClaimsReader } from '../../../crossover/claims/reader.js';
import { type Reference, readReference, usageOf } from '../../../crossover/reference.js';
import type { FileRow, Hold } from '../../../ledger/schema.js';
import { originalPath } from '../../../site/archive.js';
import { maySendAs } from '../../../site/routing.js';
import { localDate, type Site } from '../../../site/site.js';
import { Input } from '../../../translate/input.js';
import type { Settings } from '../../../translate/settings.js';

/** A crossover file in hand. */
export interface ClaimsRun {
  readonly site: Site;
  readonly file: FileRow;
  readonly settings: Settings;
  readonly log: FindingLog;
  readonly stop: AbortSignal;
}

export interface SurveyedSet {
  readonly controlNumber: string;
  readonly contractor: string;
  readonly cobaId: string;
  /** The system's own, if it is well formed. */
  readonly reference: Reference | undefined;
  /** By the system's mode, CTR11, the set or its reference. */
  readonly isTest: boolean;
  readonly fault: ClaimFault | undefined;
}

export interface Survey {
  readonly kind: ClaimKind | undefined;
  readonly sets: readonly SurveyedSet[];
  readonly blocks: readonly Block[];
  readonly received: Tally;
  readonly first: FlatClaim | undefined;
  /** Set if the file is rejected whole. */
  readonly hold: Hold | undefined;
}

/** Lets the gateway's other work in between chunks. */
export async function readClaims(
  { site, file, stop }: ClaimsRun,
  reader: ClaimsReader,
  pause?: () => Promise<void>,
): Promise<Input> {
  const input = await Input.open(originalPath(site.config.archive, file.token));
  try {
    if (input.content.format !== 'flat') throw new Error('the file is no longer a flat file');
    await reader.read(input, input.content.framing, async () => {
      stop.throwIfAborted();
      await pause?.();
      await new Promise(setImmediate);
    });
    return input;
  } finally {
    await input.close();
  }
}

export async function surveyClaims(run: ClaimsRun): Promise<Survey> {
  const {
    file,
    log,
    site: { config },
  } = run;
  const system = config.systems[file.mailbox];
  const date = localDate(config, file.received_at);
  const [sets, blocks, received] = [[] as SurveyedSet[], [] as Block[], new Tally()];
  const senders = new Set<string>();
  let first: FlatClaim | undefined;
  let isStranger = false;

  const checkSender = (sender: string, line: number): void => {
    if (sender === '' || senders.has(sender)) return;
    senders.add(sender);
    const isOwn = maySendAs(config, system, sender, date);
    if (isOwn && /^[A-Z0-9]{2,9}$/.test(sender)) return;
    isStranger = true;
    const problem = isOwn ? 'must be 2 to 9 capitals or digits' : `is not a workload or id of ${file.mailbox}`;
    log.add(
      { edit: 'crossover.contractor', severity: 'error', message: `The contractor ${quote(sender)} ${problem}.`, line },
      true,
    );
  };
  const closeSet = (set: FlatSet, ctr: Ctr | undefined): void => {
    const { controlNumber, cobaId, line } = set;
    const fault = reader.kind && setFault(set, reader.kind);
    const reference = fault ? undefined : readReference(set.reference);
    const given = [set.contractor, reference?.contractor ?? '', ctr?.text('CTR05') ?? ''];
    const contractor = given.find(Boolean) ?? system.workloads[0];
    for (const sender of [contractor, ...given]) checkSender(sender, line);
    const isTest =
      set.isTest === true || system.mode === 'test' || [ctr?.text('CTR11'), usageOf(set.reference)].includes('T');
    sets.push({ controlNumber, contractor, cobaId, reference, isTest, fault });
  };
  const listener: ClaimsListener = {
    claim(claim): void {
      first ??= claim;
      received.count(claim.cents);
    },
    skims: () => first !== undefined,
    closeSet,
    closeBlock: (block) => blocks.push(block),
  };
  const reader = new ClaimsReader(run.settings, listener);
  const { repair } = await readClaims(run, reader);

  const { kept, errors } = reader.faults;
  for (const finding of [...(repair ? [repair] : []), ...kept]) log.add(finding, true);
  const damage = kept.some(({ edit }) => edit.endsWith('.balance')) ? 'out-of-balance' : 'unreadable';
  return {
    kind: reader.kind,
    sets,
    blocks,
    received,
    first,
    hold: errors > 0 ? damage : isStranger ? 'wrong-sender' : undefined,
  };
}

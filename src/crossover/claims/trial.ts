// Checks a crossover file with no gateway, by preparing each claim for a made-up insurer.
import { Tally } from '../../core/money.js';
import type { Framing } from '../../records/record-reader.js';
import type { Reading, Run } from '../../translate/pipelines/pipeline.js';
import { STANDARD_DELIMITERS } from '../../x12/segment.js';
import { findingOf, identityFault, setFault } from '../claim-faults.js';
import type { Crossing, FlatClaim, Payer } from '../claim-format.js';
import { rangeOf } from '../coba-ranges.js';
import { ClaimsReader } from './reader.js';

const ANY_ID = '89999';

function madeUpPayer(cobaId: string, claim: FlatClaim): Payer {
  const address = { street: '1 ANY STREET', city: 'ANYTOWN', state: 'MD', zip: '212010001' };
  return {
    insurer: { cobaId, mailbox: 'any', receiverId: cobaId, name: 'ANY INSURER', address, mode: 'test', dataSets: {} },
    policy: {
      ...{ surname: 'ANY', firstName: 'ANY', initial: '', supplementalId: '', groupNumber: '' },
      birthDate: claim.birthDate || '19000101',
      sex: claim.sex || 'F',
    },
  };
}

function trialOf(claim: FlatClaim): Crossing {
  const ids = new Set([ANY_ID, ...(claim.reportedIds ?? []).filter(rangeOf)]);
  const payers = [...ids].map((id) => madeUpPayer(id, claim));
  return { ...payers[0], payers, contractor: '00000', delimiters: STANDARD_DELIMITERS, isTrial: true };
}

export async function tryClaims({ input, settings, log }: Run, framing: Framing): Promise<Reading> {
  const [received, accepted] = [new Tally(), new Tally()];
  let good = new Tally();
  const reader: ClaimsReader = new ClaimsReader(settings, {
    claim(claim): void {
      received.count(claim.cents);
      const early = claim.fault ?? identityFault(claim);
      const result = early ? { fault: early } : reader.format?.prepare(claim, trialOf(claim));
      if (result && 'fault' in result) log.add(findingOf(result.fault, claim));
      else good.count(claim.cents);
    },
    closeSet(set): void {
      const fault = reader.kind && setFault(set, reader.kind);
      if (fault) log.add(findingOf(fault), true);
      else accepted.add(good);
      good = new Tally();
    },
  });
  await reader.read(input, framing);
  for (const finding of reader.faults.kept) log.add(finding, true);
  log.kept.sort((a, b) => (a.line ?? 0) - (b.line ?? 0));
  const kept = reader.faults.errors > 0 ? new Tally() : accepted;
  const envelopes = { received: 0, accepted: 0 };
  return { received, accepted: kept, anyAccepted: kept.units > 0, content: 'crossover flat file', envelopes };
}

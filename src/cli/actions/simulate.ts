import { readConfig } from '../../config/config.js';
import { groupDigits, plural, printable } from '../../core/text.js';
import { simulate } from '../../simulator/simulate.js';
import type { Outcome } from '../../simulator/system.js';
import { EXIT_REJECTED } from '../common/exit.js';

interface SimulateFlags {
  readonly config: string;
  readonly once?: boolean;
  readonly json?: boolean;
}

export async function runSimulate(names: string[], { config, once = false, json }: SimulateFlags): Promise<void> {
  const stopping = new AbortController();
  for (const signal of ['SIGINT', 'SIGTERM'] as const) process.once(signal, () => stopping.abort());
  const outcomes = simulate(readConfig(config), names, once, stopping.signal);
  if (!json) console.log('This is a stand-in claims system. Its payments and statuses are made up.');
  for await (const outcome of outcomes) {
    console.log(json ? JSON.stringify({ simulated: true, ...outcome }) : printable(describe(outcome)));
    if (once && ('refused' in outcome || outcome.outOfBalance > 0)) process.exitCode = EXIT_REJECTED;
  }
}

function describe(outcome: Outcome): string {
  const heading = `simulated ${outcome.system}, ${outcome.file}`;
  if ('refused' in outcome) return `${heading}: not answered, since ${outcome.refused}; kept as ${outcome.keptAs}`;
  const { receipted, outOfBalance, repeated, claimsPaid, claimsOffered, inquiriesAnswered, receiptsRead } = outcome;
  const deeds = [
    receipted && `receipted ${plural(receipted, 'block')}`,
    outOfBalance && `${outOfBalance} out of balance`,
    repeated && `${repeated} answered before`,
    claimsPaid && `remitted ${plural(claimsPaid, 'claim')}`,
    claimsOffered && `sent ${groupDigits(`${claimsOffered}`)} for crossover`,
    inquiriesAnswered && `answered ${plural(inquiriesAnswered, 'inquiry', 'inquiries')}`,
    receiptsRead && `read ${plural(receiptsRead, 'receipt')}`,
    outcome.reportsRead && 'read a crossover report',
  ];
  return `${heading}: ${deeds.filter(Boolean).join(', ')}`;
}

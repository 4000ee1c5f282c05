import { Readable, Writable } from 'node:stream';
import { pipeline } from 'node:stream/promises';
import { setImmediate } from 'node:timers/promises';
import { parseIsoTime } from '../../core/dates.js';
import { UsageError } from '../../core/errors.js';
import { quote } from '../../core/text.js';
import { eligibilityText } from '../../synthetic/eligibility.js';
import { type GenerateOptions, generate, type SyntheticKind } from '../../synthetic/generate.js';
import { SYNTHETIC_KINDS } from '../../synthetic/options.js';
import { writeTo } from '../common/output.js';

export interface GenerateFlags {
  readonly claims?: string;
  readonly size?: string;
  readonly seed?: string;
  readonly faults?: string;
  readonly edits?: GenerateOptions['edits'];
  readonly sender?: string;
  readonly receiver?: string;
  readonly now?: string;
  readonly test?: boolean;
  readonly lines?: boolean;
  readonly flat?: boolean;
  readonly out?: string;
}

const SCALES: Readonly<Record<string, number>> = {
  '': 1,
  b: 1,
  k: 1e3,
  kb: 1e3,
  m: 1e6,
  mb: 1e6,
  g: 1e9,
  gb: 1e9,
  kib: 2 ** 10,
  mib: 2 ** 20,
  gib: 2 ** 30,
};
/** The flat file's date of receipt, where none is given, so that a seed alone fixes the bytes. */
const DEFAULT_NOW = new Date('2026-01-15T10:30:00Z');

function readNumber(
  flag: string,
  text: string | undefined,
  example: string,
  scales: Readonly<Record<string, number>> = { '': 1 },
): number | undefined {
  if (text === undefined) return undefined;
  const match = /^(\d*\.?\d+) ?([a-z%]*)$/.exec(text.toLowerCase().replace(/[,_](?=\d{3}(\D|$))/g, ''));
  if (!match || !Object.hasOwn(scales, match[2]))
    throw new UsageError(`--${flag} is "${text}"; it must be a number, such as ${example}`);
  return Number(match[1]) * scales[match[2]];
}

export async function runGenerate(kind: string, flags: GenerateFlags): Promise<void> {
  const size = readNumber('size', flags.size, '50MB', SCALES);
  const options: GenerateOptions = {
    kind: kind.toUpperCase() as SyntheticKind,
    claims: readNumber('claims', flags.claims, '100'),
    bytes: size === undefined ? undefined : Math.round(size),
    seed: readNumber('seed', flags.seed, '7'),
    faultRate: readNumber('faults', flags.faults, '0.05 or 5%', { '': 1, '%': 0.01 }),
    now: flags.now === undefined ? undefined : parseIsoTime(flags.now),
    edits: flags.edits,
    sender: flags.sender,
    receiver: flags.receiver,
    test: flags.test,
    lineBreaks: flags.lines,
  };
  if (flags.flat && options.faultRate)
    throw new UsageError('a flat file holds only accepted claims, so --flat cannot have --faults');
  const isEligibility = kind.toLowerCase() === 'eligibility';
  if (!isEligibility && !SYNTHETIC_KINDS.includes(options.kind))
    throw new UsageError(`kind must be one of ${SYNTHETIC_KINDS.join(', ')} or eligibility, not ${quote(kind)}`);
  if (flags.flat && isEligibility) throw new UsageError('an eligibility file is flat already, so it takes no --flat');
  const source = interruptible(
    isEligibility ? Readable.from(eligibilityText(options), { objectMode: false }) : generate(options),
  );
  const write = async (target: Writable): Promise<void> => {
    if (!flags.flat) return pipeline(source, target);
    const { translate } = await import('../../translate/translate.js');
    const out = (output: string): Writable =>
      output === 'flat' ? target : new Writable({ write: (_, __, done) => done() });
    const { status, findings } = await translate(source, { out, now: options.now ?? DEFAULT_NOW });
    if (status !== 'accepted') throw new UsageError(`that file has no flat form: ${findings[0].message}`);
  };
  return writeTo(flags.out, write);
}

/** Making and writing the bytes never waits, so without a pause Ctrl-C would be heard only at the end. */
async function* interruptible(chunks: AsyncIterable<Buffer>): AsyncGenerator<Buffer> {
  for await (const chunk of chunks) yield await setImmediate(chunk);
}

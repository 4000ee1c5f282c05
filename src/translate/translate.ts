import { basename } from 'node:path';
import { transmissionReport } from '../acks/transmission-report.js';
import { BlockReader } from '../balance/block-reader.js';
import { UsageError } from '../core/errors.js';
import { FindingLog } from '../core/findings.js';
import { type Report, summarise } from '../core/report.js';
import { RecordReader } from '../records/record-reader.js';
import { Tokenizer } from '../x12/tokenizer.js';
import { Answers } from './answers.js';
import { FlatDestination } from './flat-destination.js';
import { FlatSource } from './flat-source.js';
import { Input, type Source } from './input.js';
import { InterchangeReader } from './interchange-reader.js';
import { Outputs, type Target } from './outputs.js';
import { checkPlan, stemOf, TRANSLATED_KINDS } from './plan.js';
import { type Options, type Settings, settle } from './settings.js';
import { X12Destination } from './x12-destination.js';

export interface TranslateOptions extends Options {
  readonly out: Target;
}

/** Turns X12 into a flat file and acknowledgments, or a flat file into X12. Bad input is in the report, not thrown. */
export async function translate(source: Source, options: TranslateOptions): Promise<Report> {
  if (!options?.out) throw new UsageError('translate needs `out`: a folder, or a function that gives streams');
  return run(source, options, options.out);
}

/** The checks of `translate`, with nothing written. */
export async function validate(source: Source, options: Options = {}): Promise<Report> {
  return run(source, options, undefined);
}

export function nameOf(source: Source, options: Pick<Options, 'name'>): string {
  return options.name ?? (typeof source === 'string' ? source : 'stdin');
}

async function run(source: Source, options: Options, target: Target | undefined): Promise<Report> {
  const settings = settle(options);
  const name = nameOf(source, options);
  const input = await Input.open(source);
  let outputs: Outputs | undefined;
  try {
    const kinds = TRANSLATED_KINDS[input.content.format];
    if (typeof target === 'string') checkPlan([{ source, name, kinds }], target);
    outputs = target === undefined ? undefined : new Outputs(target, stemOf(name), kinds);
    const log = new FindingLog();
    if (input.repair) log.add(input.repair);
    const reader = await read(input, settings, log, outputs, options.onProgress);
    const report = summarise(name, reader, log);
    if (kinds.includes('trn')) {
      const content =
        [...reader.guides.keys()].map((kind) => `X12 ${kind}`).join(', ') ||
        (reader.envelopes.received > 0 ? 'X12' : '');
      const file = { name: basename(name), bytes: input.bytes, content, envelopes: reader.envelopes };
      outputs?.spool('trn').write(transmissionReport(file, report, settings.stamp));
    }
    return { ...report, outputs: (await outputs?.publish()) ?? [] };
  } finally {
    outputs?.discard();
    await input.close();
  }
}

async function read(
  input: Input,
  settings: Settings,
  log: FindingLog,
  outputs: Outputs | undefined,
  onProgress: Options['onProgress'],
): Promise<InterchangeReader> {
  const { content } = input;
  if (content.format === 'flat') {
    const destination = outputs && new X12Destination(outputs.spool('x12'));
    const reader = new InterchangeReader(settings, log, { destination, answers: undefined, dropsClaims: false });
    const blocks = new BlockReader(log, new FlatSource(reader), settings.layouts);
    await input.pump(new RecordReader(content.framing, blocks), onProgress);
    blocks.end();
    // A recount is known only at its block's end, but it is the first thing to read.
    log.kept.sort((a, b) => (a.line ?? 0) - (b.line ?? 0));
    return reader;
  }
  const destination = outputs && new FlatDestination(outputs.spool('flat'), settings);
  const reader = new InterchangeReader(settings, log, {
    destination,
    answers: outputs && new Answers(outputs, settings),
    dropsClaims: true,
  });
  if (content.format === 'refused') log.add({ edit: content.edit, severity: 'error', message: content.message });
  else await input.pump(new Tokenizer(reader), onProgress);
  reader.end();
  return reader;
}

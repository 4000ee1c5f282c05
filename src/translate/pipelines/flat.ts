import { type Block, BlockReader, type BlockSink } from '../../balance/block-reader.js';
import { Tally } from '../../core/money.js';
import type { Outcome } from '../../core/report.js';
import type { Framing } from '../../records/record-reader.js';
import { RecordReader } from '../../records/record-reader.js';
import { WireBatchDestination } from '../ncpdp/batch-destination.js';
import { BatchReader } from '../ncpdp/batch-reader.js';
import { FlatBatchSource } from '../ncpdp/flat-batch-source.js';
import { FlatSource } from '../x12/flat-source.js';
import { InterchangeReader } from '../x12/interchange-reader.js';
import { X12Destination } from '../x12/x12-destination.js';
import { nothingRead, type Reading, type Run } from './pipeline.js';

interface Lane {
  readonly source: Required<BlockSink>;
  readonly outcome: Outcome;
}

/** A flat file's blocks to X12 or NCPDP, each as its CTR says. */
export async function readFlat(run: Run, framing: Framing): Promise<Reading> {
  const { input, settings, log, onProgress } = run;
  if (framing.crossover) return readCrossover(run, framing);
  const lanes: { x12?: Lane; ncpdp?: Lane } = {};
  const laneOf = ({ counter }: Block): Lane => {
    const format = counter && !counter.guide ? 'ncpdp' : 'x12';
    lanes[format] ??= format === 'x12' ? x12Lane(run) : ncpdpLane(run);
    return lanes[format];
  };
  const sink: BlockSink = {
    record(block, record, length, line): void {
      settings.observer?.readRecord(record, length);
      laneOf(block).source.record(block, record, length, line);
    },
    closeBlock(block, verdict): void {
      laneOf(block).source.closeBlock(block, verdict);
      settings.observer?.readBlock(block, verdict);
    },
  };
  const blocks = new BlockReader(log, sink, settings.layouts);
  await input.pump(new RecordReader(framing, blocks), onProgress);
  blocks.end();
  // A recount is known only at its block's end, but it is the first thing to read.
  log.kept.sort((a, b) => (a.line ?? 0) - (b.line ?? 0));

  const [received, accepted] = [new Tally(), new Tally()];
  const outcomes = Object.values(lanes).map(({ outcome }) => outcome);
  for (const outcome of outcomes) {
    received.add(outcome.received);
    accepted.add(outcome.accepted);
  }
  const anyAccepted = outcomes.some((outcome) => outcome.anyAccepted);
  return { received, accepted, anyAccepted, content: 'flat file', envelopes: { received: 0, accepted: 0 } };
}

async function readCrossover(run: Run, framing: Framing): Promise<Reading> {
  const { log, outputs } = run;
  if (run.checkCrossover && !outputs) return run.checkCrossover(run, framing);
  const message =
    "This is a crossover file, and translating it takes a gateway, which knows the insurers and has the original claims. Put it in its claims system's mailbox, or check it with `claimgate validate`.";
  log.add({ edit: 'crossover.gateway', severity: 'error', message, line: 1 });
  return nothingRead('crossover flat file');
}

function x12Lane({ settings, log, outputs }: Run): Lane {
  const { observer } = settings;
  const destination = outputs && new X12Destination(outputs.spool('x12'), observer && (() => observer.nextEnvelope()));
  const reader = new InterchangeReader(settings, log, { destination, answers: undefined, dropsClaims: false });
  return { source: new FlatSource(reader), outcome: reader };
}

function ncpdpLane({ settings, log, outputs }: Run): Lane {
  const reader = new BatchReader(settings, log, outputs && new WireBatchDestination(outputs.spool('ncpdp')), undefined);
  return { source: new FlatBatchSource(reader), outcome: reader };
}

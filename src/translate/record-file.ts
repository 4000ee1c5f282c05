// Reads the records of a record file, by its map.
import type { Finding, FindingLog } from '../core/findings.js';
import { Tally } from '../core/money.js';
import type { Outcome } from '../core/report.js';
import { oneOf, quote } from '../core/text.js';
import { RULES_BY_LAYOUT } from '../edits/record-files/by-layout.js';
import type { RecordRules } from '../edits/record-files/rules.js';
import { checkFields } from '../records/field-checks.js';
import { FileChecks } from '../records/file-checks.js';
import { type FileMap, textAt, typeOf } from '../records/file-map.js';
import { FileRecord } from '../records/file-record.js';
import { splitRecords } from '../records/file-splitter.js';
import type { Framing } from '../records/record-reader.js';
import type { Input } from './input.js';
import type { Options } from './settings.js';

export type { FileRecord };

/** A chunk of very short records, each with its findings, would be a large batch. */
const BATCH_RECORDS = 500;
const STEP_BYTES = 2048;

/**
 * One pass over an input whose content is `records`. Every finding goes to the log, the records' own too. A wrong count
 * shows only at the end, so a caller that acts on records reads the file twice, or stages them.
 */
export class RecordFile {
  readonly map: FileMap;
  /** The errors that reject the whole file: the first 100. */
  readonly faults: Finding[] = [];
  private readonly framing: Framing;
  private readonly checks: FileChecks;
  private readonly rules: RecordRules;
  private readonly received = new Tally();
  private readonly accepted = new Tally();

  constructor(
    private readonly input: Input,
    private readonly log: FindingLog,
  ) {
    if (input.content.format !== 'records') throw new Error('the input is not a record file');
    this.map = input.content.map;
    this.framing = input.content.framing;
    this.checks = new FileChecks(this.map, (finding) => this.note(finding));
    this.rules = RULES_BY_LAYOUT[this.map.name]?.() ?? {};
  }

  /** Final once `batches` has ended. */
  get rejected(): boolean {
    return this.faults.length > 0;
  }

  /** For `summarise`. A unit is any record but the header and trailer. */
  get outcome(): Outcome {
    const accepted = this.rejected ? new Tally() : this.accepted;
    return { received: this.received, accepted, anyAccepted: accepted.units > 0 };
  }

  /** Every record in order, good or bad, in batches. The caller may flag more, before the next batch. */
  async *batches(onProgress?: Options['onProgress']): AsyncGenerator<FileRecord[], void> {
    const batch: FileRecord[] = [];
    const splitter = splitRecords(this.map, this.framing, {
      record: (raw, line) => batch.push(this.check(raw, line)),
      abort: (finding) => this.note(finding),
    });
    for await (const chunk of this.input.read(onProgress)) {
      for (let at = 0; at < chunk.length; at += STEP_BYTES) {
        splitter.write(chunk.subarray(at, at + STEP_BYTES));
        if (batch.length >= BATCH_RECORDS) yield* this.handOver(batch.splice(0));
      }
      yield* this.handOver(batch.splice(0));
      if (splitter.stopped) return;
    }
    splitter.end();
    yield* this.handOver(batch);
    this.checks.end();
    for (const finding of this.rules.end?.() ?? []) this.note(finding);
  }

  /** Reads to the end for the findings alone. */
  async drain(onProgress?: Options['onProgress']): Promise<Outcome> {
    for await (const _ of this.batches(onProgress));
    return this.outcome;
  }

  private *handOver(batch: FileRecord[]): Generator<FileRecord[]> {
    if (batch.length > 0) yield batch;
    for (const record of batch) this.count(record);
  }

  private check(raw: string, line: number): FileRecord {
    const { map } = this;
    const layout = typeOf(map, raw);
    const record = new FileRecord(map, layout, raw, line);
    const reject = (rule: string, message: string): void =>
      record.add({ edit: `${map.name}.${rule}`, severity: 'error', message, line, segment: layout?.id });
    if (!layout) reject('record.type', unknownType(map, raw));
    else if (layout.unsupported) reject(`${layout.id}.unsupported`, `${layout.id} records are not supported.`);
    else {
      if (raw.length > layout.length) {
        reject(`${layout.id}.length`, `The record has ${raw.length} bytes; it must have ${layout.length}.`);
      }
      checkFields(record, layout);
      this.rules.record?.(record);
    }
    return record;
  }

  private count(record: FileRecord): void {
    const { layout, findings } = record;
    this.checks.add(record);
    if (layout && layout.role !== 'detail') {
      for (const finding of findings) this.note(finding);
      return;
    }
    for (const finding of findings) this.log.add(finding);
    let cents = 0n;
    for (const { id } of layout?.amounts ?? []) cents += record.cents(id) ?? 0n;
    this.received.count(cents);
    if (record.accepted) this.accepted.count(cents);
  }

  private note(finding: Finding): void {
    this.log.add(finding, true);
    if (finding.severity === 'error' && this.faults.length < 100) this.faults.push(finding);
  }
}

function unknownType({ records }: FileMap, raw: string): string {
  const [mark] = records[0].marks;
  const marks = records.filter((type) => !type.unsupported).flatMap((type) => type.marks);
  const known = marks.filter(({ offset }) => offset === mark.offset).flatMap(({ rules }) => rules.is ?? []);
  const found = `${mark.id}, from byte ${mark.offset + 1}, is ${quote(textAt(raw, mark))}`;
  return `The record is of no known type: ${found}; it must be ${oneOf([...new Set(known)])}.`;
}

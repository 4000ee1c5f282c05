// Finds the archived record that a segment became. A file's blocks hold its accepted units in order, so the nth of them
// in the ledger is the nth CLM or TRN record, and the other records lie around it.
import { createReadStream } from 'node:fs';
import { join } from 'node:path';
import { buffer } from 'node:stream/consumers';
import type { Site } from '../../site/site.js';
import { TRANSACTIONS } from '../../x12/kinds.js';
import { KEY_BYTES, KEY_SEGMENT_ID } from '../../x12/record-plan.js';
import type { Row } from './reader.js';

const ROWS_PER_STEP = 2000;
/** A record's key keeps four digits of its position. */
const WRAP = 10_000;
const LF = 0x0a;

interface Unit {
  readonly set: number;
  readonly position: number;
  readonly interchange: number;
  readonly group: string;
}

interface Block {
  readonly path: string;
  readonly kind: string;
  /** The place of its first unit among the file's. */
  readonly first: number;
  offsets?: Promise<number[]>;
}

/** The records since the unit before, and those from this unit up to the next. */
interface Around {
  readonly before: readonly string[];
  readonly from: readonly string[];
}

const idOf = (record: string): string => record.slice(KEY_SEGMENT_ID, KEY_SEGMENT_ID + 4).trimEnd();
const isOurs = (record: string): boolean => idOf(record) === 'REF' && record.startsWith('+CN', KEY_BYTES);
const hasKeyOf = (record: string, { id, position }: Row): boolean =>
  idOf(record) === id && Number(record.slice(KEY_BYTES - 4, KEY_BYTES)) === position % WRAP;

export class FlatRecords {
  private constructor(
    private readonly units: readonly Unit[],
    private readonly blocks: readonly Block[],
  ) {}

  static async open({ config, ledger }: Site, fileId: number): Promise<FlatRecords> {
    const rows = await ledger
      .selectFrom('blocks')
      .innerJoin('outputs', 'outputs.id', 'output_id')
      .select(['path', 'blocks.kind', 'units'])
      .where('blocks.file_id', '=', fileId)
      .where('direction', '=', 'to-system')
      .where('state', '<>', 'superseded')
      .orderBy('ordinal')
      .execute();
    let count = 0;
    const blocks = rows.map(({ path, kind, units }): Block => {
      count += units;
      return { path: join(config.archive, path), kind, first: count - units };
    });
    const units: Unit[] = [];
    for (let after = 0; count > 0; await new Promise(setImmediate)) {
      const step = await ledger
        .selectFrom('claims')
        .innerJoin('sets', (it) =>
          it.onRef('sets.file_id', '=', 'claims.file_id').onRef('sets.ordinal', '=', 'set_ordinal'),
        )
        .select(['claims.ordinal', 'set_ordinal as set', 'position', 'interchange', 'group_number as group'])
        .where('claims.file_id', '=', fileId)
        .where('claims.ordinal', '>', after)
        .where('claims.accepted', '=', 1)
        .orderBy('claims.ordinal')
        .limit(ROWS_PER_STEP)
        .execute();
      units.push(...step);
      if (step.length < ROWS_PER_STEP) break;
      after = step[ROWS_PER_STEP - 1].ordinal;
    }
    // No record is better than another claim's.
    return new FlatRecords(units.length === count ? units : [], blocks);
  }

  async recordsOf(rows: readonly Row[]): Promise<(string | undefined)[]> {
    const read = new Map<number, Around>();
    const around = async (unit: number): Promise<Around> => {
      if (!read.has(unit)) read.set(unit, await this.readAround(unit));
      return read.get(unit) as Around;
    };
    const records: (string | undefined)[] = [];
    for (const row of rows) records.push(await this.recordOf(row, around));
    return records;
  }

  private async recordOf(row: Row, around: (unit: number) => Promise<Around>): Promise<string | undefined> {
    const { id, sets, position, within } = row;
    const at = this.unitsUpTo(sets, position || Number.POSITIVE_INFINITY);
    const [last, next]: (Unit | undefined)[] = [this.units[at - 1], this.units[at]];
    const hasId = (record: string): boolean => idOf(record) === id;
    if (position === 0) {
      const encloses = (unit: Unit | undefined): boolean =>
        unit?.interchange === within?.interchange && (id[0] === 'I' || unit?.group === within?.group);
      if ((id === 'ISA' || id === 'GS') && encloses(next)) return (await around(at)).before.findLast(hasId);
      if ((id === 'GE' || id === 'IEA') && encloses(last)) return (await around(at - 1)).from.find(hasId);
      return undefined;
    }
    if (last?.set === sets) {
      const { from } = await around(at - 1);
      const record = id === 'SE' ? from.find(hasId) : from[position - last.position];
      if (record && hasKeyOf(record, row)) return record;
    }
    if (within?.unit || next?.set !== sets) return undefined;
    // Past a long run of rejected claims a key may come round again, so the values must agree too.
    const values = next.position - position < WRAP ? [] : row.elements.slice(0, 3);
    return (await around(at)).before.findLast(
      (record) => hasKeyOf(record, row) && values.every(({ value }) => record.includes(value, KEY_BYTES)),
    );
  }

  private unitsUpTo(set: number, position: number): number {
    let [low, high] = [0, this.units.length];
    while (low < high) {
      const middle = (low + high) >> 1;
      const unit = this.units[middle];
      if (unit.set < set || (unit.set === set && unit.position <= position)) low = middle + 1;
      else high = middle;
    }
    return low;
  }

  private async readAround(unit: number): Promise<Around> {
    const block = this.blocks.findLast(({ first }) => first <= unit) as Block;
    block.offsets ??= unitOffsets(block);
    const offsets = await block.offsets;
    const at = unit - block.first;
    const read = async (start: number, end = Number.POSITIVE_INFINITY): Promise<string[]> =>
      (await buffer(createReadStream(block.path, { start, end: end - 1 })))
        .toString('latin1')
        .split('\n')
        .filter((record) => record !== '' && !isOurs(record));
    return { before: await read(offsets[at - 1] ?? 0, offsets[at]), from: await read(offsets[at], offsets[at + 1]) };
  }
}

/** Where each unit's record starts. */
async function unitOffsets({ path, kind }: Block): Promise<number[]> {
  const key = Buffer.from((TRANSACTIONS.find((it) => it.kind === kind)?.unit?.segment ?? '').padEnd(4));
  const offsets: number[] = [];
  // Enough of the chunk before to hold a line break and the start of a key.
  const overlap = KEY_SEGMENT_ID + key.length;
  let [tail, offset]: [Buffer, number] = [Buffer.alloc(0), 0];
  const scan = (bytes: Buffer, base: number): void => {
    for (let at = bytes.indexOf(key); at >= 0; at = bytes.indexOf(key, at + 1))
      if (bytes[at - KEY_SEGMENT_ID - 1] === LF) offsets.push(base + at - KEY_SEGMENT_ID);
  };
  for await (const chunk of createReadStream(path, { highWaterMark: 1 << 20 }) as AsyncIterable<Buffer>) {
    scan(Buffer.concat([tail, chunk.subarray(0, overlap)]), offset - tail.length);
    scan(chunk, offset);
    tail = chunk.subarray(-overlap);
    offset += chunk.length;
  }
  return offsets;
}

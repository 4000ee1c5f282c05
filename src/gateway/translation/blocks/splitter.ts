// Splits the blocks that are larger than their claims system takes into parts, each of which is a block of its own.
import { createReadStream } from 'node:fs';
import { rm, writeFile } from 'node:fs/promises';
import { basename, join } from 'node:path';
import { Counters } from '../../../balance/counters.js';
import { TOTAL_FIELDS } from '../../../balance/ctr.js';
import { formatCents } from '../../../core/money.js';
import { readText } from '../../../records/record.js';
import { framedLength, recordsIn } from '../../../records/record-writer.js';
import { amendCtr, ctrOf } from '../../../site/blocks.js';
import { recordFormatOf } from '../../../site/record-format.js';
import { routeToSystem } from '../../../site/routing.js';
import type { Job, NotedBlock } from '../job.js';
import { ncpdpGrammar, x12Grammar } from './grammar.js';
import { type Frame, Part, type Shape } from './part.js';

/** Gives the blocks and parts, numbered in order. */
export async function splitBlocks(job: Job, blocks: readonly NotedBlock[]): Promise<NotedBlock[]> {
  const all: NotedBlock[] = [];
  for (const whole of blocks) {
    for (const block of await partsOf(job, whole)) {
      const ordinal = all.length + 1;
      if (block === whole && ordinal === whole.ordinal) {
        all.push(whole);
        continue;
      }
      const ctr = amendCtr(block.ctr, { CTR17: `${job.fileId}-${ordinal}` });
      if (block.output) await writeFile(join(job.folder, block.output.name), ctr, { encoding: 'latin1', flag: 'r+' });
      all.push({ ...block, ordinal, ctr });
    }
  }
  return all;
}

async function partsOf({ routes, folder, options }: Job, block: NotedBlock): Promise<NotedBlock[]> {
  if (!routes || !block.output) return [block];
  const ctr = ctrOf(block.ctr);
  const route = routeToSystem(routes, block.kind, ctr.text('CTR06'), ctr.text('CTR11'), routes.date);
  const system = route && routes.systems[route.system];
  const maxBytes = system?.drop?.maxBytes;
  const counter = maxBytes && new Counters(options.layouts).find(ctr);
  if (!system || !maxBytes || !counter) return [block];
  const format = recordFormatOf(system, options.layouts);
  const records = block.totals.records + 1;
  const text = format.records === 'fixed' ? 0 : block.output.bytes - records;
  if (text + records * framedLength(format, 0) <= maxBytes) return [block];

  const grammar = counter.guide ? x12Grammar(counter.guide) : ncpdpGrammar(options.layouts);
  const shape = { ctr, grammar, counter, format };
  const path = join(folder, block.output.name);
  const parts: Part[] = [];
  const ctrs: string[] = [];
  await walk(path, shape, (frames, unit) => {
    const part = parts.at(-1);
    // A set that does not fit starts a part, so it is cut only if it is too large by itself.
    if (!part || part.sizeWith(frames, unit, true) > maxBytes) {
      if (part) ctrs.push(part.finish());
      parts.push(new Part(join(folder, `block-${block.ordinal}-${parts.length + 1}.flat`), shape));
    }
    parts[parts.length - 1].add(frames, unit);
  });
  ctrs.push(parts[parts.length - 1].finish());
  for (const field of TOTAL_FIELDS.filter(({ total }) => total === 'units' || total === 'cents')) {
    if (
      parts.reduce((sum, { totals }) => sum + BigInt(totals[field.total]), 0n) !==
      BigInt(ctr.total(field, field.sent) ?? 0)
    )
      throw new Error(`the parts of a block do not add up to its ${field.noun}`);
  }
  await rm(path);
  return parts.map(({ path: own, bytes, totals: { cents, ...counts } }, at) => ({
    ...block,
    ctr: ctrs[at],
    totals: { ...counts, amount: formatCents(cents) },
    output: { kind: 'flat', name: basename(own), bytes, envelopes: [] },
  }));
}

const bodyOf = (path: string, { ctr }: Shape): AsyncIterable<Buffer[]> =>
  recordsIn(createReadStream(path, { start: ctr.bytes.length + 1, highWaterMark: 1 << 20 }));

/** Each envelope in order, with the trailer and size that a part needs before the walk reaches its end. */
async function survey(path: string, shape: Shape): Promise<Frame[]> {
  const envelopes: Frame[] = [];
  const open: Frame[] = [];
  for await (const records of bodyOf(path, shape)) {
    for (const record of records) {
      const role = shape.grammar.roleOf(record);
      if (role === 'envelope' || role === 'set') open.push(envelopes[envelopes.push({ role, head: [], bytes: 0 }) - 1]);
      open[open.length - 1].bytes += framedLength(shape.format, record.length);
      if (role === 'trailer') (open.pop() as Frame).trailer = Buffer.from(record);
    }
  }
  return envelopes;
}

/** Hands over each unit with what encloses it. A frame with nothing in it comes with an empty unit, so none is lost. */
async function walk(
  path: string,
  shape: Shape,
  take: (frames: readonly Frame[], unit: Buffer[]) => void,
): Promise<void> {
  const { roleOf, level } = shape.grammar;
  const envelopes = (await survey(path, shape)).reverse();
  const frames: Frame[] = [];
  let unit: Buffer[] = [];
  let isBare = false;
  const leave = (): void => {
    if (isBare) take(frames, []);
    isBare = false;
    frames.pop();
  };
  for await (const records of bodyOf(path, shape)) {
    for (const record of records) {
      const role = roleOf(record);
      if (role === 'detail') {
        (unit.length > 0 ? unit : frames[frames.length - 1].head).push(record);
        continue;
      }
      if (unit.length > 0) take(frames, unit);
      unit = role === 'unit' ? [record] : [];
      if (role === 'level' || role === 'trailer') {
        const parent = role === 'level' && level ? readText(record, level.parent) : undefined;
        for (
          let top = frames.at(-1);
          level && top?.role === 'level' && readText(top.head[0], level.id) !== parent;
          top = frames.at(-1)
        )
          leave();
      }
      if (role === 'trailer') leave();
      else if (role === 'level') frames.push({ role, head: [record], bytes: 0 });
      else if (role !== 'unit') frames.push({ ...(envelopes.pop() as Frame), head: [record] });
      isBare = role !== 'unit' && role !== 'trailer';
    }
  }
}

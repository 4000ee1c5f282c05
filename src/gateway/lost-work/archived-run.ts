// Reads back what the translation of a partner's file left in the archive.
import { createReadStream } from 'node:fs';
import { extname, join } from 'node:path';
import { Counters } from '../../balance/counters.js';
import { spellTotal, TOTAL_FIELDS } from '../../balance/ctr.js';
import type { Config } from '../../config/config.js';
import { CLAIM_KINDS } from '../../config/flat-kinds.js';
import { recordsIn } from '../../records/record-writer.js';
import { namesIn } from '../../site/archive-survey.js';
import { ctrOf } from '../../site/blocks.js';
import { SENT_MARK } from '../../site/sent-mark.js';
import { ncpdpGrammar, x12Grammar } from '../translation/blocks/grammar.js';
import type { Contents, NotedBlock } from '../translation/job.js';
import { readContents } from '../translation/read-contents.js';
import type { NotedClaim } from '../translation/row-notes.js';
import { headOf, isFlatBlock } from './identify.js';

const ACKNOWLEDGMENT = /^reply\.(trn|ta1|999|277ca|response)$/;

export interface ArchivedBlock extends Pick<NotedBlock, 'ordinal' | 'ctr' | 'kind' | 'totals'> {
  readonly name: string;
  readonly claims: readonly { readonly row: NotedClaim; readonly controlNumber: string | null }[];
}

export interface ArchivedRun {
  /** Whether it has the mark that shows that it was committed. */
  readonly isSent: boolean;
  readonly blocks: readonly ArchivedBlock[];
  readonly acknowledgments: readonly { readonly name: string; readonly kind: string }[];
}

export const claimsOf = ({ claims }: Contents): NotedClaim[] =>
  claims.batches.flatMap(({ json }) => Object.values<NotedClaim>(JSON.parse(json)));

/** Undefined unless the translation came to its end, and has blocks that are all sound and this file's. */
export async function readRun(config: Config, folder: string, fileId: number): Promise<ArchivedRun | undefined> {
  const all = await namesIn(folder);
  const names = all.filter((name) => name !== SENT_MARK);
  const acknowledgments = names.filter((name) => ACKNOWLEDGMENT.test(name));
  const flats = names.filter(isFlatBlock);
  // Anything else is work in progress.
  if (flats.length === 0 || !names.includes('reply.trn') || flats.length + acknowledgments.length < names.length)
    return undefined;
  const blocks: ArchivedBlock[] = [];
  for (const name of flats) {
    const block = await readBlock(config, folder, name);
    if (!block) return undefined;
    blocks.push(block);
  }
  blocks.sort((a, b) => a.ordinal - b.ordinal);
  if (blocks.some(({ ctr }, at) => ctrOf(ctr).text('CTR17') !== `${fileId}-${at + 1}`)) return undefined;
  return {
    isSent: all.includes(SENT_MARK),
    blocks,
    acknowledgments: acknowledgments.map((name) => ({ name, kind: extname(name).slice(1) })),
  };
}

async function readBlock(config: Config, folder: string, name: string): Promise<ArchivedBlock | undefined> {
  const path = join(folder, name);
  const contents = await readContents(path, config);
  const [kind] = contents.kinds;
  const rows = claimsOf(contents);
  // An insurer's 277CA is for the gateway itself, and has to be read again.
  if (kind === undefined || kind === '277CA' || contents.report.status === 'rejected') return undefined;
  const text = await headOf(path);
  const ctr = ctrOf(text);
  const [records, units, amount, sets] = TOTAL_FIELDS.map((field) => spellTotal(ctr.total(field, field.sent) ?? 0));
  if (rows.length !== Number(units)) return undefined;
  const numbers = CLAIM_KINDS.includes(kind) ? await controlNumbersIn(config, path, text) : undefined;
  let unit = -1;
  const claims = rows.map((row, at) => {
    // The claims of an NCPDP transmission share its position, and its number.
    if (at === 0 || row[0] !== rows[at - 1][0] || row[9] !== rows[at - 1][9]) unit++;
    return { row, controlNumber: numbers ? numbers[unit] : row[3] };
  });
  if (numbers && numbers.length !== unit + 1) return undefined;
  const totals = { records: Number(records), units: Number(units), amount, sets: Number(sets) };
  return { name, ordinal: Number(ctr.text('CTR17').split('-')[1]), ctr: text, kind, totals, claims };
}

async function controlNumbersIn({ layouts }: Config, path: string, ctr: string): Promise<string[]> {
  const guide = new Counters(layouts).find(ctrOf(ctr))?.guide;
  const { claimNumberIn } = guide ? x12Grammar(guide) : ncpdpGrammar(layouts);
  const numbers: string[] = [];
  for await (const records of recordsIn(createReadStream(path, { start: ctr.length + 1 })))
    numbers.push(...records.flatMap((record) => claimNumberIn(record) ?? []));
  return numbers;
}

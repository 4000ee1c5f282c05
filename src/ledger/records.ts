// Small writes that several parts of the gateway share.
import { type Insertable, sql } from 'kysely';
import type { Ledger, Tables } from './schema.js';

/** Well inside both engines' limits on a statement's parameters. */
export const ROWS_PER_STATEMENT = 500;

export function* batches<T>(rows: readonly T[]): Generator<T[]> {
  for (let at = 0; at < rows.length; at += ROWS_PER_STATEMENT) yield rows.slice(at, at + ROWS_PER_STATEMENT);
}

export async function insertRows<T extends keyof Tables>(
  ledger: Ledger,
  table: T,
  rows: readonly Insertable<Tables[T]>[],
): Promise<void> {
  for (const batch of batches(rows))
    await ledger
      .insertInto(table)
      .values(batch as never)
      .execute();
}

/** Takes `count` numbers from a counter for good, and gives the first. */
export async function reserve(ledger: Ledger, name: string, count: number): Promise<number> {
  const { value } = await ledger
    .insertInto('counters')
    .values({ name, value: count })
    .onConflict((conflict) => conflict.column('name').doUpdateSet({ value: sql`counters.value + ${count}` }))
    .returning('value')
    .executeTakeFirstOrThrow();
  return value - count + 1;
}

export const GATEWAY = 'gateway';

/** Adds a line to a file's story. */
export async function recordEvent(
  ledger: Ledger,
  fileId: number | null,
  action: string,
  detail = '',
  actor = GATEWAY,
): Promise<void> {
  await ledger
    .insertInto('events')
    .values({ file_id: fileId, at: new Date().toISOString(), actor, action, detail })
    .execute();
}

export interface NewDelivery {
  readonly fileId: number | null;
  readonly outputId: number | null;
  readonly mailbox: string;
  readonly name: string;
  readonly ctr?: string;
  /** A name template, which goes before those of the mailbox's `drop`. */
  readonly dataSet?: string;
}

export function queueDelivery(ledger: Ledger, delivery: NewDelivery): Promise<void> {
  return queueDeliveries(ledger, [delivery]);
}

export function queueDeliveries(ledger: Ledger, deliveries: readonly NewDelivery[]): Promise<void> {
  const due_at = new Date().toISOString();
  const rows = deliveries.map(({ fileId, outputId, mailbox, name, ctr = null, dataSet = null }) => ({
    ...{ file_id: fileId, output_id: outputId, ctr, mailbox, name },
    ...({ data_set: dataSet, state: 'pending', due_at } as const),
  }));
  return insertRows(ledger, 'deliveries', rows);
}

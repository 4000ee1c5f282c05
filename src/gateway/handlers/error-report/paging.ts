// Works through any number of rows, a batch at a time.
import { ROWS_PER_STATEMENT } from '../../../ledger/records.js';

/** Gives the rows after an ordinal, in its order. */
type Page<Row> = (after: number) => { limit(count: number): { execute(): Promise<Row[]> } };

export async function* pages<Row extends { ordinal: number }>(page: Page<Row>): AsyncGenerator<Row[]> {
  for (let after = 0; ; ) {
    const rows = await page(after).limit(ROWS_PER_STATEMENT).execute();
    if (rows.length > 0) yield rows;
    if (rows.length < ROWS_PER_STATEMENT) return;
    after = rows[rows.length - 1].ordinal;
    await new Promise(setImmediate);
  }
}

export async function* paged<Row extends { ordinal: number }>(page: Page<Row>): AsyncGenerator<Row> {
  for await (const rows of pages(page)) yield* rows;
}

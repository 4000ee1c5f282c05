export const PAGE_ROWS = 500;

/** Reads rows a page at a time, each page from after the last row's key, so no query holds up the gateway. */
export async function* paged<Row>(
  read: (after: number) => Promise<Row[]>,
  keyOf: (row: Row) => number,
): AsyncGenerator<Row> {
  for (let after = 0; ; ) {
    const rows = await read(after);
    yield* rows;
    if (rows.length < PAGE_ROWS) return;
    after = keyOf(rows[rows.length - 1]);
  }
}

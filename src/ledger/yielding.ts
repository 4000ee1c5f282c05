import type { KyselyPlugin } from 'kysely';

const SLICE_MS = 20;

/** SQLite answers without a turn of the event loop, so a long run of statements would leave the servers unanswered. */
export function yieldBetweenStatements(): KyselyPlugin {
  let sliceStart: number | undefined;
  return {
    transformQuery: ({ node }) => node,
    async transformResult({ result }) {
      if (sliceStart === undefined) {
        sliceStart = performance.now();
        setImmediate(() => (sliceStart = undefined));
      } else if (performance.now() > sliceStart + SLICE_MS) await new Promise(setImmediate);
      return result;
    },
  };
}

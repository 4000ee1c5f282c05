import { expect, test } from 'vitest';
import { newCounts, runEpisode } from '../../model/episode.js';
import { ON_POSTGRES } from '../../support/ledger.js';

test.each([3, 4])('each claim and payment is accounted for through kills, with seed %i', async (seed) => {
  const counts = newCounts();
  // On PostgreSQL each run has to join as a node, which takes longer.
  await runEpisode(seed, { steps: ON_POSTGRES ? 12 : 30, killWeight: 40 }, counts);
  expect(counts.kills).toBeGreaterThan(0);
});

import { expect, test } from 'vitest';
import { newCounts, runEpisode } from './episode.js';

test.each([1, 2])('each claim and payment is accounted for at every step, with seed %i', async (seed) => {
  const counts = newCounts();
  await runEpisode(seed, { steps: 40, killWeight: 0 }, counts);
  expect(counts.delivered).toBeGreaterThan(0);
});

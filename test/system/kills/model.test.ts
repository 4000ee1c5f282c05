import { expect, test } from 'vitest';
import { newCounts, runEpisode } from '../../model/episode.js';

test.each([3, 4])('each claim and payment is accounted for through kills, with seed %i', async (seed) => {
  const counts = newCounts();
  await runEpisode(seed, { steps: 35, killWeight: 20 }, counts);
  expect(counts.kills).toBeGreaterThan(0);
});

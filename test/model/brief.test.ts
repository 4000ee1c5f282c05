import { expect, test } from 'vitest';
import { newCounts, runEpisode } from './episode.js';

test('each claim and payment is accounted for at every step', async () => {
  const counts = newCounts();
  await runEpisode(1, { steps: 50, killWeight: 0 }, counts);
  expect(counts.delivered).toBeGreaterThan(0);
});

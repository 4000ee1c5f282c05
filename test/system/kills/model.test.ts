import { expect, test } from 'vitest';
import { newCounts, runEpisode } from '../../model/episode.js';
import { ON_POSTGRES } from '../../support/ledger.js';

// On PostgreSQL each run has to join as a node, which takes longer.
const STEPS = ON_POSTGRES ? 16 : 60;

test('each claim and payment is accounted for at every step, through kills', async () => {
  const counts = newCounts();
  await runEpisode(3, { steps: STEPS, killWeight: 30 }, counts);
  expect(counts.kills).toBeGreaterThan(0);
});

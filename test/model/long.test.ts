// npm run test:model. Each episode has the next seed, so MODEL_SEED=N MODEL_MINUTES=0 plays episode N alone.
import { expect, test } from 'vitest';
import { newCounts, runEpisode } from './episode.js';

const { MODEL_MINUTES = '1', MODEL_SEED = '1' } = process.env;
const [minutes, firstSeed] = [MODEL_MINUTES, MODEL_SEED].map(Number);
const EPISODES_PER_LINE = 10;

const say = (text) => process.stdout.write(`${text}\n`);
const totals = ({ episodes, steps, claims, delivered, payments, kills }, failed) =>
  `${steps} steps in ${episodes} episodes, ${failed.length} failed: ${claims} claims, ${delivered} deliveries of claims, ${payments} payments and denials, ${kills} kills`;
const table = (counts) =>
  Object.keys(counts)
    .sort()
    .map((name) => `${String(counts[name]).padStart(8)}  ${name}`)
    .join('\n');

test(`each claim and payment is accounted for, for ${minutes} minutes from seed ${firstSeed}`, {
  timeout: 0,
}, async () => {
  expect(minutes >= 0 && Number.isInteger(firstSeed), 'MODEL_MINUTES and MODEL_SEED are numbers').toBe(true);
  const [counts, failed] = [newCounts(), []];
  const end = Date.now() + minutes * 60_000;
  do {
    await runEpisode(firstSeed + counts.episodes, { steps: 80, killWeight: 3 }, counts).catch(({ message }) => {
      failed.push(message.split('\n')[0]);
      say(`\nFAILED ${message}\n`);
    });
    if (counts.episodes % EPISODES_PER_LINE === 0) say(totals(counts, failed));
  } while (Date.now() < end);
  say(`\nSteps\n${table(counts.kinds)}\nThe operator's commands\n${table(counts.commands)}\n${totals(counts, failed)}`);
  expect(failed).toEqual([]);
});

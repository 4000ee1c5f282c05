// One episode: a fresh site, random steps with the model checked after each, and then everything must drain.
import { faultSteps } from './faults.js';
import { Model, must } from './model.js';
import { OPERATOR_STEPS, settle } from './operator.js';
import { PARTNER_STEPS } from './partners.js';
import { seeded } from './random.js';
import { MAILBOXES, Site } from './site.js';
import { SYSTEM_STEPS, sendReceipt, sendRemittance } from './systems.js';
import { NPIS } from './write.js';

const STEPS_PER_VERIFY = 15;
const DRAIN_ROUNDS = 10;
const FAULTS = ['kill', 'failing ledger write', 'restore'];

export const newCounts = () => ({
  episodes: 0,
  steps: 0,
  claims: 0,
  delivered: 0,
  payments: 0,
  kills: 0,
  kinds: {},
  commands: {},
});

/** What the steps act on. */
class World {
  site = new Site();
  model = new Model();
  story = [];
  #number = 0;

  constructor(seed, counts) {
    this.random = seeded(seed);
    this.counts = counts;
  }

  tell(line) {
    this.story.push(line);
  }

  nextNumber() {
    return ++this.#number;
  }

  configure(change) {
    this.model.configure(change);
    this.site.configure(this.model.settings);
  }

  /** Gives the file's name. */
  send(mailbox, file, text) {
    const { files, step } = this.model;
    Object.assign(file, { name: `f${files.size + 1}`, sentAt: step, text });
    files.set(file.name, file);
    this.site.drop(mailbox, file.name, text);
    return file.name;
  }

  work() {
    const { status, stderr } = this.site.run('run --once');
    const mayBeStuck = this.site.away.size > 0 && status === 2 && !stderr.includes('internal error');
    must(status === 0 || status === 1 || mayBeStuck, `the gateway ended with ${status}: ${stderr}`);
  }

  closeDay() {
    const { balanced } = this.site.json('close-day');
    must(balanced, "the day's reconciliation does not balance");
    return 'balanced';
  }

  verify() {
    const { differences } = this.site.json('verify');
    must(differences.length === 0, `verify: ${JSON.stringify(differences)}`);
  }

  /** Each party takes its mail, and the model is checked against that and against `status`, which it gives. */
  observe() {
    const { site, model } = this;
    const rows = site.files();
    model.learnIds(rows);
    for (const mailbox of MAILBOXES) for (const delivery of site.take(mailbox)) model.receive(mailbox, delivery);
    const status = site.json('status');
    const { held, failing, heldDeliveries, inDoubt, waiting } = status;
    const listed = [
      ...held.map(({ id }) => id),
      ...[...failing, ...heldDeliveries, ...inDoubt].map(({ fileId }) => fileId),
    ];
    const isWaiting = ({ pending, unsent }) => (pending && waiting.files) || (unsent && waiting.deliveries);
    const open = new Set(rows.filter((row) => listed.includes(row.id) || isWaiting(row)).map(({ name }) => name));
    const inbound = site.inbound();
    this.isOpen = ({ name, text }) => open.has(name) || inbound.includes(text);
    this.status = status;
    model.check(this.isOpen);
    return status;
  }
}

function takeStep(world, steps) {
  const { random, counts, model } = world;
  const lots = Object.entries(steps).flatMap(([kind, [weight]]) => Array(weight).fill(kind));
  const at = world.story.length;
  for (model.step++; ; ) {
    const kind = random.pick(lots);
    world.story[at] = `${model.step}. ${kind}`;
    const line = steps[kind][1](world);
    if (!line) continue;
    world.story[at] += `: ${line}`;
    counts.steps++;
    counts.kinds[kind] = (counts.kinds[kind] ?? 0) + 1;
    // What a fault leaves is checked before the gateway can tidy it.
    if (FAULTS.includes(kind)) world.observe();
    break;
  }
  // Work is sometimes left, so that files arrive together and a backup or a fault finds some in hand.
  if (random.chance(0.7)) world.work();
  else world.tell('  (the gateway does not run)');
  world.observe();
  if (model.step % STEPS_PER_VERIFY === 0) world.verify();
}

function drain(world) {
  const { site, model } = world;
  model.step++;
  world.tell('All faults are mended.');
  for (const mailbox of site.away) site.mount(mailbox);
  world.configure({ npis: { alpha: NPIS, beta: NPIS }, unrouted: [] });
  for (let round = 1; ; round++) {
    world.work();
    settle(world, false);
    const { needsAttention, waiting, outOfBalance, overdue } = world.status;
    const owed = [...model.payments.values()].filter(({ arrivedIn, files }) => !arrivedIn && !files.some(world.isOpen));
    if (!needsAttention && Object.values(waiting).every((count) => count === 0) && owed.length === 0) break;
    must(round < DRAIN_ROUNDS, `the work does not drain: ${JSON.stringify({ ...world.status, today: undefined })}`);
    for (const { id } of [...outOfBalance, ...overdue])
      if (model.blocks.has(id)) world.tell(`  ${sendReceipt(world, model.blocks.get(id))}`);
    for (const payment of owed)
      world.tell(`  ${sendRemittance(world, { partner: payment.copy.file.partner, payments: [payment] })}`);
  }
  model.check(() => false);
  world.closeDay();
  world.observe();
  world.verify();
}

/** Adds to `counts`. A failure says what broke, with the seed and every step, and keeps the site's folder. */
export async function runEpisode(seed, { steps, killWeight }, counts) {
  const world = new World(seed, counts);
  const all = { ...PARTNER_STEPS, ...SYSTEM_STEPS, ...OPERATOR_STEPS, ...faultSteps(killWeight) };
  const { site, model } = world;
  try {
    world.configure({});
    world.work();
    world.observe();
    while (model.step < steps) {
      takeStep(world, all);
      // The commands block this thread, which the test runner needs now and then.
      await new Promise(setImmediate);
    }
    drain(world);
    site.remove();
  } catch (cause) {
    const story = world.story.join('\n');
    throw new Error(`seed ${seed}: ${cause.message}\nThe site is in ${site.folder}. Its steps:\n${story}`, { cause });
  } finally {
    counts.episodes++;
    counts.claims += model.claims.length;
    counts.delivered += model.copies.filter(({ controlNumber }) => controlNumber).length;
    counts.payments += model.payments.size;
  }
}

// The machine's faults. Each gives a line for the story, or nothing if it cannot happen now.
import { must } from './model.js';
import { PARTNER_STEPS } from './partners.js';
import { MAILBOXES } from './site.js';

const WRITES = [
  ...['files', 'claims', 'outputs', 'blocks', 'deliveries', 'events'].map((table) => ['insert', table]),
  ...['files', 'blocks', 'deliveries'].map((table) => ['update', table]),
];

function unmount(leavesEmptyFolder) {
  return ({ site, random }) => {
    const mailbox = random.pick(MAILBOXES.filter((name) => !site.away.has(name)));
    if (mailbox) site.unmount(mailbox, leavesEmptyFolder);
    return mailbox;
  };
}

function mount({ site, random }) {
  const mailbox = random.pick([...site.away]);
  if (mailbox) site.mount(mailbox);
  return mailbox;
}

/** A fault needs some work to fall on. */
function ensureWork(world) {
  if (world.status.waiting.inbound === 0) world.tell(`  ${PARTNER_STEPS['new file'][1](world)}`);
}

function failLedger(world) {
  const { site, random } = world;
  ensureWork(world);
  const [verb, table] = random.pick(WRITES);
  site.whileRefusing(verb, table, () => site.run('run --once'));
  return `${verb} on ${table}`;
}

function kill(world) {
  const { site, random, counts } = world;
  ensureWork(world);
  // On PostgreSQL only the writes to folders are counted.
  const killAt = random.between(5, site.ledger.database ? 45 : 60);
  const { signal, status, stderr } = site.runUntilKilled(killAt);
  must(
    signal === 'SIGKILL' || status < 2 || site.away.size > 0,
    `the gateway ended with ${signal ?? status}: ${stderr}`,
  );
  if (signal) counts.kills++;
  return `at write ${killAt}${signal ? '' : ', which it did not reach'}`;
}

/** Each with its weight. A kill's is the caller's to give. */
export const faultSteps = (killWeight) => ({
  'outbound folder away': [1, unmount(false)],
  'outbound folder empty': [1, unmount(true)],
  'outbound folder back': [10, mount],
  'failing ledger write': [3, failLedger],
  kill: [killWeight, kill],
});

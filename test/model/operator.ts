// An operator's steps. Each gives a line for the story, or nothing if it cannot be taken yet.
import { must } from './model.js';
import { NPIS, PARTNERS, SYSTEMS } from './write.js';

/** A command may refuse only for a reason that `refusal` matches. */
function command({ site, counts }, text, refusal) {
  const { status, stderr } = site.run(text);
  must(status === 0 || status === 1 || refusal?.test(stderr), `"${text}" ended with ${status}: ${stderr}`);
  counts.commands[text.split(' ')[0]] = (counts.commands[text.split(' ')[0]] ?? 0) + 1;
  return status === 2 ? `${text} (refused)` : text;
}

/** As the manual says, the operator asks the receiver before anything is sent again. */
function settleFile(world, { id, hold }, mayGiveUp) {
  const file = world.model.fileWithId(id);
  // A restore may bring back a file that was given up, and whose sender has been told so.
  const isHopeless = file.givenUp || ['unmatched', 'repeated'].includes(hold);
  const givesUp = mayGiveUp && ['no-route', 'unauthorised'].includes(hold) && world.random.chance(0.4);
  const about = `(${file.name}, ${hold})`;
  if (!file.arrived && !isHopeless && !givesUp) return `${command(world, `replay ${id}`)} ${about}`;
  if (!file.arrived) world.model.giveUp(file);
  return `${command(world, `dismiss ${id} --reason ${file.arrived ? 'arrived' : 'given-up --unsent'}`)} ${about}`;
}

/** Settles all that is held or in doubt. A receiver that cannot see its mailbox cannot be asked. */
export function settle(world, mayGiveUp = true) {
  const { site, model } = world;
  if (site.away.size > 0) return undefined;
  const lines = [];
  const done = new Set();
  for (;;) {
    // Each command also does the work that is waiting, so the receivers are asked afresh.
    const { inDoubt, heldDeliveries, held } = world.observe();
    const delivery = [...inDoubt, ...heldDeliveries].find(({ id }) => !done.has(`delivery ${id}`));
    const file = held.find(({ id, waiting }) => !waiting && !done.has(`file ${id}`));
    if (!delivery && !file) return lines.length > 0 ? 'settled' : undefined;
    done.add(delivery ? `delivery ${delivery.id}` : `file ${file.id}`);
    if (delivery) {
      const answer = model.delivered.has(`${delivery.mailbox}/${delivery.name}`) ? '--arrived' : '--send';
      lines.push(`${command(world, `resolve ${delivery.id} ${answer}`)} (${delivery.name})`);
    } else lines.push(settleFile(world, file, mayGiveUp));
    world.tell(`  ${lines.at(-1)}`);
  }
}

const NOT_DELIVERED = /is still waiting|is in doubt/;

function onBlock(act) {
  return (world) => {
    const block = world.random.pick([...world.status.outOfBalance, ...world.status.overdue]);
    return block && act(world, block);
  };
}

function replayRejected(world) {
  const { site, random, model } = world;
  const { files } = site.json('files --verdict rejected --state done');
  const file = random.pick(files.filter(({ role, waiting }) => role === 'partner' && !waiting));
  if (!file) return undefined;
  const sent = model.fileWithId(file.id);
  // Its first answer might otherwise come after its second.
  if (site.away.size > 0 || world.isOpen(sent)) return undefined;
  for (const copy of sent.copies) copy.answer = undefined;
  return `${command(world, `replay ${file.id}`)} (${sent.name})`;
}

function backUp(world) {
  world.backupAt = world.model.step;
  world.backup = `backup-${world.backupAt}`;
  must(world.site.run(`backup ${world.backup}`).status === 0, 'the backup failed');
  return world.backup;
}

function restore(world) {
  const { backup, site, random } = world;
  if (!backup) return undefined;
  world.backup = undefined;
  site.loseLedger();
  world.model.restoreTo(world.backupAt);
  world.tell(`  ${command(world, `restore ${backup}`)}`);
  if (random.chance(0.6)) settle(world);
  return backup;
}

function changeNpis(world) {
  const { random, model } = world;
  const partner = random.pick(Object.keys(PARTNERS));
  const npis = random.chance(0.5) ? NPIS : random.shuffle(NPIS).slice(random.between(1, 2));
  world.configure({ npis: { ...model.settings.npis, [partner]: npis } });
  return `${partner} has ${npis.join(' ')}`;
}

function changeRoutes(world) {
  const unrouted = world.model.settings.unrouted.length > 0 ? [] : [world.random.pick(Object.keys(SYSTEMS))];
  world.configure({ unrouted });
  return unrouted.length > 0 ? `no route to ${unrouted}` : 'all routes are back';
}

/** Each with its weight. */
export const OPERATOR_STEPS = {
  'settle holds and doubts': [6, settle],
  'replay a rejected file': [2, replayRejected],
  resubmit: [3, onBlock((world, { id }) => command(world, `resubmit ${id}`, NOT_DELIVERED))],
  'dismiss a block': [
    1,
    onBlock(
      (world, { id }) => world.model.blocks.has(id) && command(world, `dismiss ${id} --reason arrived`, NOT_DELIVERED),
    ),
  ],
  'close-day': [2, (world) => world.closeDay()],
  backup: [3, backUp],
  restore: [3, restore],
  'change npis': [3, changeNpis],
  'change routes': [3, changeRoutes],
};

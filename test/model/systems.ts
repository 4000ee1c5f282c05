// A claims system's steps. Each gives a line for the story, or nothing if it cannot be taken yet.
import { PARTNERS, receiptText, remittanceText, systemFor } from './write.js';

export function sendReceipt(world, block, flaw) {
  block.isAnswered = flaw !== 'id';
  return `${block.system} sends ${world.send(block.system, {}, receiptText(block.ctr, flaw))} for block ${block.id}`;
}

function receipt(flaw) {
  return (world) => {
    const block = world.random.pick([...world.model.blocks.values()].filter(({ isAnswered }) => !isAnswered));
    if (!block || flaw !== 'missing') return block && sendReceipt(world, block, flaw);
    block.isAnswered = true;
    return `${block.system} will send no receipt for block ${block.id}`;
  };
}

export function sendRemittance(world, { partner, payments, number = world.nextNumber(), check = number }) {
  const file = { system: systemFor(payments[0].claim.kind), partner, number, check, payments };
  for (const payment of payments) payment.files.push(file);
  const name = world.send(file.system, file, remittanceText(file));
  const list = payments.map(({ claim, paid }) => `${claim.account} ${paid ? 'paid' : 'denied'}`);
  return `${file.system} sends ${name} for ${partner}, 835 number ${number}, check ${check}: ${list.join(', ')}`;
}

const undecided = ({ claims, payments }) =>
  claims.filter(({ kind, live }) => kind !== 'NCPDP' && live && !payments.has(live.controlNumber));

/** Pays or denies the undecided claims of one provider at one system. */
function decide({ model, random }, { kind, npi }, deniedShare) {
  const claims = undecided(model).filter((it) => it.kind === kind && it.npi === npi);
  return claims.slice(0, 3).map((claim) => {
    const { live: copy } = claim;
    const paid = random.chance(deniedShare) ? 0 : claim.cents - 500;
    const status = paid === 0 && random.chance(0.7) ? '4' : '1';
    const payment = { claim, copy, controlNumber: copy.controlNumber, paid, status, files: [] };
    model.payments.set(copy.controlNumber, payment);
    if (paid === 0) claim.live = undefined;
    return payment;
  });
}

function remit(deniedShare) {
  return (world) => {
    const { model, random } = world;
    const claim = random.pick(undecided(model));
    if (!claim) return undefined;
    const partner = random.chance(0.8) ? claim.live.file.partner : random.pick(Object.keys(PARTNERS));
    return sendRemittance(world, { partner, payments: decide(world, claim, deniedShare) });
  };
}

function again(change) {
  return (world) => {
    const file = world.random.pick([...world.model.files.values()].filter(({ payments }) => payments));
    return file && sendRemittance(world, { ...file, number: undefined, ...change(file, world) });
  };
}

const overlapping = ({ payments: [first] }, world) => ({
  check: undefined,
  payments: [first, ...decide(world, first.claim, 0)],
});

/** Each with its weight. */
export const SYSTEM_STEPS = {
  'right receipt': [6, receipt()],
  'wrong receipt': [2, receipt('count')],
  'receipt for no block': [1, receipt('id')],
  'missing receipt': [1, receipt('missing')],
  payment: [5, remit(0.1)],
  denial: [4, remit(0.9)],
  '835 again, same bytes': [1, again(({ number }) => ({ number }))],
  '835 again, other envelopes': [3, again(() => ({}))],
  '835 again, in part': [2, again(overlapping)],
};

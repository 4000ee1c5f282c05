// A partner's steps. Each gives a line for the story, or nothing if it cannot be taken yet.
import { claimsText, NPIS, PARTNERS, SYSTEMS } from './write.js';

function newClaim({ model, random }, values) {
  const cents = random.between(1000, 90_000);
  const claim = { account: String(1001 + model.claims.length), cents, npi: random.pick(NPIS), copies: [], ...values };
  model.claims.push(claim);
  return claim;
}

function send(world, { partner, kind, copies, number = world.nextNumber(), otherDelimiters = false }) {
  const file = { partner, kind, number, otherDelimiters };
  file.copies = copies.map(({ claim, bad }) => ({ claim, bad, file }));
  for (const copy of file.copies) copy.claim.copies.push(copy);
  const name = world.send(partner, file, claimsText(file));
  const claims = copies.map(({ claim, bad }) => `${claim.account}${bad ? ' (bad)' : ''}`);
  return `${partner} sends ${name}, ${kind} number ${number}: ${claims.join(', ')}`;
}

function newFile(world, arrange = (copies) => copies) {
  const { random } = world;
  const { kind } = random.pick(Object.values(SYSTEMS));
  const copies = Array.from({ length: random.between(1, 4) }, () => ({
    claim: newClaim(world, { kind }),
    bad: random.chance(0.2),
  }));
  return send(world, { partner: random.pick(Object.keys(PARTNERS)), kind, copies: arrange(copies) });
}

/** Sends an earlier file again, under a new number unless `change` says otherwise. */
function resend(change, suits = () => true) {
  return (world) => {
    const file = world.random.pick([...world.model.files.values()].filter((it) => it.copies && suits(it)));
    return file && send(world, { ...file, number: undefined, ...change(file, world) });
  };
}

function correct(world) {
  const { model, random } = world;
  const claim = random.pick(
    model.claims.filter(({ kind, live, isCorrected }) => kind !== 'NCPDP' && live && !isCorrected),
  );
  if (!claim) return undefined;
  claim.isCorrected = true;
  const { kind, account, npi, cents, live } = claim;
  const correction = newClaim(world, { kind, account, npi, cents: cents + 100, replaces: live.controlNumber });
  return send(world, { partner: live.file.partner, kind, copies: [{ claim: correction }] });
}

function resendDenied(world) {
  const denial = world.random.pick([...world.model.payments.values()].filter(({ paid }) => paid === 0));
  return denial && send(world, { ...denial.copy.file, number: undefined, copies: [{ claim: denial.claim }] });
}

function mendOne({ copies }) {
  const mended = copies.find(({ bad }) => bad);
  return { copies: copies.map((copy) => (copy === mended ? { claim: copy.claim } : copy)) };
}

/** Each with its weight. */
export const PARTNER_STEPS = {
  'new file': [16, newFile],
  'claim twice in a file': [2, (world) => newFile(world, (copies) => [...copies, world.random.pick(copies)])],
  'resend, same bytes': [2, resend(({ number }) => ({ number }))],
  'resend, new number': [3, resend(() => ({}))],
  'resend, reordered': [2, resend(({ copies }, { random }) => ({ copies: random.shuffle(copies) }))],
  'resend, other delimiters': [2, resend(({ otherDelimiters }) => ({ otherDelimiters: !otherDelimiters }))],
  'resend, one mended': [3, resend(mendOne, ({ copies }) => copies.some(({ bad }) => bad))],
  'resend, other partner': [2, resend(({ partner }) => ({ partner: partner === 'alpha' ? 'beta' : 'alpha' }))],
  'resend, with a new claim': [
    2,
    resend(({ kind, copies }, world) => ({ copies: [...copies, { claim: newClaim(world, { kind }) }] })),
  ],
  'resend after a denial': [4, resendDenied],
  correction: [2, correct],
};

// Fills the blanks that chapter 28, 70.6 C, leaves to the BCRC: who the insurers are, and their policies.
import type { Crossing, Payer } from '../claim-format.js';
import { rangeOf } from '../coba-ranges.js';
import type { Insurer } from '../insurer.js';
import { cobaIdOf, isStillToPay, medicareOf, payerIdOf, type X12Claim } from './claim.js';
import {
  type ClaimLoops,
  child,
  children,
  entry,
  find,
  type Loop,
  type LoopEditor,
  loopOf,
  type Values,
  valueIn,
} from './loops.js';

/** SBR01, in the order of payment. */
const PLACES = [...'PSTABCDEFGH'];
/** SBR09, where the claims system gave none. The choice is claimgate's own. */
const FILING: Readonly<Record<string, string>> = { medicaid: 'MC', tricare: 'CH' };
const COMMERCIAL = 'CI';

/** The claim as it goes to one insurer, with each of its other insurers in a loop 2320. */
export function addressTo(editor: LoopEditor, paid: X12Claim, crossing: Crossing): ClaimLoops {
  const { header, subscriber, patient, claim } = paid.loops;
  const { insurer, payers, policy, contractor } = crossing;
  const loopFor = ({ insurer: { cobaId } }: Payer): Loop | undefined =>
    children(claim, '2320').find((it) => isStillToPay(it) && cobaIdOf(payerIdOf(it)) === cobaId);
  const named = payers.map(loopFor);
  const own = payers.findIndex((it) => it.insurer.cobaId === insurer.cobaId);
  const rest = claim.loops.filter((it) => !named.includes(it));
  const places = placesOf(
    named.map((it, at) => valueIn(it ?? (at === own ? subscriber : undefined), 'SBR', 1)),
    rest.flatMap((it) => (it.id === '2320' ? valueIn(it, 'SBR', 1) : [])),
    valueIn(medicareOf(claim), 'SBR', 1),
  );
  const known = child(medicareOf(claim), '2330A');

  const cover = (loop: Loop, at: number, relationship: string): Loop => {
    const {
      policy: held,
      insurer: { cobaId },
    } = payers[at];
    const filing = FILING[rangeOf(cobaId)?.type ?? ''] ?? COMMERCIAL;
    const blanks = { 2: relationship, 3: valueIn(named[at], 'SBR', 3), 9: filing };
    const filled = editor.fill(loop, 'SBR', blanks, { 1: places[at], 3: held?.groupNumber });
    // The guides allow the group's name only where there is no number.
    const entries = filled.entries.map((it) =>
      it.values[0] === 'SBR' && it.values[3] && it.values[4] ? { ...it, values: it.values.with(4, '') } : it,
    );
    return { ...filled, entries };
  };
  const insured = (loop: Loop, { policy: held }: Payer, policyNumber = ''): Loop => {
    const hasName = valueIn(loop, 'NM1', 3) !== '';
    const names: Values =
      held?.surname && !hasName
        ? { 3: held.surname, 4: held.firstName, 5: held.initial }
        : { 3: paid.surname, 4: hasName ? '' : paid.firstName };
    return editor.fill(
      loop,
      'NM1',
      { 1: 'IL', 2: '1', ...names, 8: 'MI', 9: paid.memberId },
      { 9: held?.supplementalId || policyNumber },
    );
  };

  let addressed = cover(subscriber, own, patient ? '' : '18');
  addressed = editor.within(addressed, '2010BA', (it) => {
    let loop = insured(it, crossing, valueIn(child(named[own], '2330A'), 'NM1', 9));
    if (!find(loop, 'N3') && !find(loop, 'N4'))
      for (const line of ['N3', 'N4'].flatMap((id) => find(known, id) ?? [])) loop = editor.add(loop, line);
    if (crossing.isTrial && !find(loop, 'N3')) loop = withAddress(editor, loop, insurer);
    return policy?.birthDate ? editor.fill(loop, 'DMG', { 1: 'D8', 2: policy.birthDate, 3: policy.sex || 'U' }) : loop;
  });
  addressed = editor.within(addressed, '2010BB', (it) => asPayer(editor, it, insurer));

  let covered: Loop = { ...claim, loops: rest };
  for (const [at, payer] of payers.entries()) {
    if (at === own) continue;
    let loop = cover(named[at] ?? loopOf('2320'), at, '18');
    loop = editor.fill(loop, 'OI', { 3: valueIn(claim, 'CLM', 8), 6: valueIn(claim, 'CLM', 9) });
    loop = editor.within(loop, '2330A', (it) => insured(it, payer));
    covered = editor.addLoop(
      covered,
      editor.within(loop, '2330B', (it) => asPayer(editor, it, payer.insurer)),
    );
  }

  const sender = editor.within(header, '1000A', (it) =>
    editor.fill(it, 'NM1', { 1: '41', 2: '2', 8: '46', 9: contractor }),
  );
  const receiver = entry('NM1', '40', '2', insurer.name, '', '', '', '', '46', insurer.cobaId);
  return {
    ...paid.loops,
    header: editor.within(sender, '1000B', () => loopOf('1000B', [receiver])),
    subscriber: addressed,
    claim: covered,
  };
}

/** The system's own order stands if it gave each insurer a place that is free. Otherwise they follow Medicare. */
function placesOf(given: readonly string[], taken: readonly string[], medicare: string): readonly string[] {
  const free = PLACES.slice(PLACES.indexOf(medicare) + 1).filter((place) => !taken.includes(place));
  const fits = (place: string, at: number): boolean =>
    place === 'U' || (free.includes(place) && given.indexOf(place) === at);
  return given.every(fits) ? given : given.map((_, at) => free[at] ?? 'U');
}

/** A loop that names another payer, as Medicare's own left over from the original does, is replaced whole. */
function asPayer(editor: LoopEditor, loop: Loop, insurer: Insurer): Loop {
  const id = cobaIdOf(valueIn(loop, 'NM1', 9));
  const kept = id === '' || id === insurer.cobaId ? loop : loopOf(loop.id);
  const named = editor.fill(kept, 'NM1', { 1: 'PR', 2: '2', 3: insurer.name, 8: 'PI' }, { 9: insurer.cobaId });
  return find(named, 'N3') ? named : withAddress(editor, named, insurer);
}

function withAddress(editor: LoopEditor, loop: Loop, { address: { street, city, state, zip } }: Insurer): Loop {
  return editor.fill(editor.fill(loop, 'N3', { 1: street }), 'N4', {}, { 1: city, 2: state, 3: zip });
}

// Who the patient is, and what must be said of them.
import type { LoopNode } from '../../x12/guide-tree.js';
import { codeOf } from '../../x12/packed-code.js';
import type { Segment } from '../../x12/segment.js';
import type { Watch } from '../../x12/watch.js';
import { CLAIMS, type Edit, INQUIRIES } from '../edit.js';
import { digitsIn } from './facts.js';

const PERSON = codeOf('1');

const loopNamed = (watch: Watch, id: string): LoopNode =>
  watch.guide.nodes.find((node) => node.isLoop && node.id === id) as LoopNode;

/** `isSelf` is undefined where the SBR is missing or at fault; `isWhole` is false after a stray segment. */
function subscriberInHand(watch: Watch): { readonly isSelf: boolean | undefined; readonly isWhole: boolean } {
  const subscriber = { isSelf: undefined as boolean | undefined, isWhole: true };
  watch.open('2000B', () => {
    subscriber.isSelf = undefined;
    subscriber.isWhole = true;
  });
  watch.segment('2000B', 'SBR', (segment) => {
    if (!segment.faulty) subscriber.isSelf = segment.has(2);
  });
  watch.misplacedHooks.push(() => {
    subscriber.isWhole = false;
  });
  return subscriber;
}

const isSubscribers = (claim: Segment): boolean => claim.node?.loop.parent?.id === '2000B';

function patientNeeds(rule: string, what: string, status: string, ...ids: string[]): Edit {
  return {
    key: `2010BA.${ids[0]}.${rule}`,
    level: 'hipaa',
    kinds: CLAIMS,
    statuses: [status],
    description: `A subscriber who is the patient has ${what} (${ids.join(' and ')}).`,
    check(watch, fail, context) {
      const subscriber = context.share(subscriberInHand);
      const [level, name] = [loopNamed(watch, '2000B'), loopNamed(watch, '2010BA')];
      const names = watch.counter('2000B', '2010BA');
      const [first, second = first] = ids.map((id) => watch.counter('2010BA', id));
      watch.segment('2300', 'CLM', (claim) => {
        if ((first(name) > 0 && second(name) > 0) || !subscriber.isWhole || !isSubscribers(claim)) return;
        if (names(level) > 0)
          fail(
            claim,
            0,
            `The subscriber is this claim's patient, so loop 2010BA needs ${what} (${ids.join(' and ')}).`,
          );
      });
    },
  };
}

export const PATIENT_EDITS: readonly Edit[] = [
  patientNeeds('patient', 'an address', 'A6:126:IL', 'N3', 'N4'),
  patientNeeds('patient', 'a birth date and sex', 'A6:158:IL', 'DMG'),
  {
    key: '2000B.SBR02.patient',
    level: 'hipaa',
    kinds: CLAIMS,
    statuses: ['A8:156:QC'],
    description: 'SBR02 is 18 when the subscriber is the patient, and is empty when loop 2000C names the patient.',
    check(watch, fail, context) {
      const subscriber = context.share(subscriberInHand);
      const [needsSelf, barsPatients] = ['2000B.SBR02.self', '2000C.HL.not-allowed'].map(context.isOn);
      const level = loopNamed(watch, '2000B');
      const ownClaims = watch.counter('2000B', '2300');
      watch.segment('2300', 'CLM', (claim) => {
        if (subscriber.isSelf === undefined || !subscriber.isWhole || subscriber.isSelf === isSubscribers(claim))
          return;
        if (subscriber.isSelf ? barsPatients : needsSelf) return;
        if (!subscriber.isSelf) fail(claim, 0, "The subscriber is this claim's patient, so SBR02 must be 18.");
        // With claims of their own as well, the subscriber has to say 18.
        else if (ownClaims(level) === 0)
          fail(claim, 0, 'SBR02 says that the subscriber is the patient, but loop 2000C names another.');
      });
    },
  },
  {
    key: '2010BA.NM109.person',
    level: 'hipaa',
    kinds: CLAIMS,
    statuses: ['A6:164:IL'],
    description: 'A subscriber who is a person has a member id.',
    check(watch, fail, context) {
      if (context.isOn('2010BA.NM109.mbi')) return;
      watch.segment('2010BA', 'NM1', (name) => {
        if (!name.has(9) && !name.faulty && name.packed(2) === PERSON)
          fail(name, 9, 'NM109 is missing, but a subscriber who is a person needs a member id.');
      });
    },
  },
  {
    key: 'insured.REF02.ssn',
    level: 'hipaa',
    kinds: CLAIMS,
    statuses: ['A7:148:IL'],
    description: "A subscriber's or other subscriber's Social Security number is nine digits, with no hyphens.",
    notNeeded: true,
    check(watch, fail) {
      const hook = (reference: Segment): void => {
        if (!reference.faulty && digitsIn(reference, 2) !== 9)
          fail(reference, 2, 'REF02, a Social Security number, must be nine digits with no hyphens.');
      };
      for (const loop of ['2010BA', '2330A']) watch.segment(loop, 'REF', hook, 'SY');
    },
  },
  {
    key: '2000D.DMG.patient',
    level: 'hipaa',
    kinds: INQUIRIES,
    statuses: ['A6:158:IL'],
    description: 'A subscriber who is the patient of an inquiry has a birth date (DMG).',
    cms: { '276': 'X212.54/NA.2000D.DMG02.010' },
    check(watch, fail) {
      const level = loopNamed(watch, '2000D');
      const births = watch.counter('2000D', 'DMG');
      watch.segment('2200D', 'TRN', (trace) => {
        if (births(level) === 0) fail(trace, 0, "The subscriber is this inquiry's patient, so loop 2000D needs a DMG.");
      });
    },
  },
];

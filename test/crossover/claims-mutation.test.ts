import { expect, test } from 'vitest';
import { validate } from '../../src/index.js';
import { claimsSite, flatOf, paid, record, setOf } from '../gateway/handlers/crossover-site.js';
import { readStrictly } from '../support/flat.js';
import { segmentsOf } from '../support/x12.js';

const DAMAGE = [
  () => [],
  (it) => [it, it],
  (it) => [it.slice(0, 18)],
  (it) => [`${it.slice(0, 22)}\0${it.slice(23)}`],
  (it) => [`2310B ${it.slice(6)}`],
];

test('whichever record of a claim is damaged, the claim is accounted for, and what crosses is valid', async () => {
  const site = await claimsSite();
  let number = 0;
  const claims = paid(0).flatMap((text, at) =>
    // Damage to these rejects the file.
    /^\S+ (HL|CLM)/.test(text)
      ? []
      : DAMAGE.map((damage) =>
          paid(++number).flatMap((it, own) =>
            (own === at ? damage(record(it)) : [record(it)]).map((made) => `${made.trimEnd()}\n`),
          ),
        ),
  );
  // So does a record that says it is of a claim, and stands before it.
  const kept = claims.filter((records) => !records.slice(0, 14).some((it) => it.startsWith('2310B')));
  const { crf } = await site.send(flatOf(setOf([]).slice(0, -1)) + kept.flat().join('') + flatOf(['SE']));
  const [x12] = site.sent('gap');
  const crossed = site.fates().filter((it) => it.endsWith('crossed')).length;
  expect([crf[31], site.fates().length]).toEqual(['A', kept.length]);
  expect([crossed > 10, crossed < kept.length / 2, segmentsOf(x12, 'CLM').length]).toEqual([true, true, crossed]);
  expect((await validate(Buffer.from(x12), { edits: 'hipaa' })).findings).toEqual([]);
  expect(readStrictly(x12).filter((it) => it.startsWith('CLM'))).toHaveLength(crossed);
});

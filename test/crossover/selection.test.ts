import { describe, expect, test } from 'vitest';
import { matchInsurer, selectInsurers } from '../../src/crossover/claims/selection.js';
import { rangeOf } from '../../src/crossover/coba-ranges.js';

const ID = '1EG4TE5MK73';
const CLAIM = {
  memberId: ID,
  surname: 'GARCIA-LOPEZ',
  firstName: 'ELENA',
  birthDate: '19500304',
  sex: 'F',
  serviceDate: '20250610',
};
const period = (coba_id, changes = {}) => ({
  member_id: ID,
  coba_id,
  from_date: '20250101',
  to_date: '20251231',
  surname: 'GARCIA-LOPEZ',
  first_name: 'ELENA',
  birth_date: '19500304',
  sex: 'F',
  ...changes,
});

function match(claim, onFile = {}) {
  const found = matchInsurer({ ...CLAIM, ...claim }, '00101', new Map([[ID, [period('00101', onFile)]]]));
  return found.matched || found.why;
}

/** An id that ends in T is in test mode. Gives each selected id, with what suppresses it. */
function select(onFile, reported = []) {
  const idOf = (text) => text.slice(0, 5);
  const insurers = new Map(
    [...onFile, ...reported].map((it) => [
      idOf(it),
      { cobaId: idOf(it), mode: it.endsWith('T') ? 'test' : 'production' },
    ]),
  );
  const coverage = new Map([[ID, onFile.map((it) => period(idOf(it)))]]);
  return selectInsurers({ ...CLAIM, reportedIds: reported.map(idOf) }, coverage, insurers).map(
    ({ insurer, suppressedBy }) => insurer.cobaId + (suppressedBy ? ` by ${suppressedBy}` : ''),
  );
}

describe('matching', () => {
  const WRONG = { surname: 'GARCES', firstName: 'MARY', birthDate: '19500403', sex: 'M' };
  const criteria = Object.keys(WRONG);

  test('the id has to be on the file of that insurer, however it is spelled', () => {
    expect(match({ memberId: '1eg4-te5-mk73' })).toBe(true);
    expect(match({ memberId: '1EG4TE5MK74' })).toBe('member');
    expect(match({}, { coba_id: '00102' })).toBe('member');
  });

  test.each(criteria)('%s alone may differ, but not with another', (one) => {
    expect(match({ [one]: WRONG[one] })).toBe(true);
    for (const other of criteria.filter((it) => it !== one))
      expect(match({ [one]: WRONG[one], [other]: WRONG[other] })).toBe('person');
  });

  test.each([
    ['GARCIA', 'GARCIA-LOPEZ', true],
    ['GARCIO', 'GARCIA-LOPEZ', 'person'],
    ['garcía lópez', 'GARCIA-LOPEZ', true],
    ["O'Brien", 'OBRIEN', true],
    ['VAN DYKE', 'VANDYKE', true],
    ['Søgård', 'SOGARD', true],
    ['LEE', 'LEEDS', 'person'],
  ])('six letters of a surname count: %s and %s', (surname, onFile, expected) => {
    expect(match({ surname, sex: 'M' }, { surname: onFile })).toBe(expected);
  });

  test('one letter of a first name counts', () => {
    expect(match({ firstName: 'édith', sex: 'M' })).toBe(true);
  });

  test('two blanks do not agree', () => {
    expect(match({ firstName: '', sex: 'U' }, { first_name: '' })).toBe('person');
  });

  test('a day of service has to be in the period, whose ends count', () => {
    const days = ['20241231', '20250101', '20251231', '20260101'];
    expect(days.map((serviceDate) => match({ serviceDate }))).toEqual(['date', true, true, 'date']);
    expect(match({ serviceDate: '20241228', lastServiceDate: '20250101' })).toBe(true);
    expect(match({ serviceDate: '20241228', lastServiceDate: '20241231' })).toBe('date');
    expect(match({ serviceDate: '' })).toBe('date');
  });

  test('the period that has the date is the one given', () => {
    const periods = [period('00101', { from_date: '20240101', to_date: '20241231' }), period('00101')];
    expect(matchInsurer(CLAIM, '00101', new Map([[ID, periods]])).coverage).toBe(periods[1]);
  });

  test('only a claim-based insurer needs no coverage', () => {
    const ids = ['54999', '55000', '59999', '60000', '77999', '78000', '79999', '80000'];
    expect(ids.filter((id) => matchInsurer(CLAIM, id, new Map()).matched)).toEqual([
      '55000',
      '59999',
      '78000',
      '79999',
    ]);
  });
});

describe('selection', () => {
  test('the ranges leave no gap, and end where COBA IDs do', () => {
    const ids = Array.from({ length: 100_000 }, (_, at) => String(at).padStart(5, '0')).filter(rangeOf);
    expect([ids[0], ids.at(-1), ids.length]).toEqual(['00001', '89999', 89_999]);
  });

  test('Medigap, supplemental, TRICARE, others and Medicaid come in that order, and then by number', () => {
    const ordered = ['30000', '54999', '00001', '29999', '60000', '80000', '89000', '70000', '77999'];
    expect(select(ordered.toReversed().map((id) => `${id}T`))).toEqual(ordered);
  });

  test.each([
    ['Medigap suppresses Medicaid', ['70001', '30001'], [], ['30001', '70001 by 30001']],
    ['so does a supplemental insurer', ['70001', '00101'], [], ['00101', '70001 by 00101']],
    ['and Medigap on the claim', ['70001'], ['55001'], ['55001', '70001 by 55001']],
    ['Medicaid on the claim is suppressed too', ['00101'], ['78001'], ['00101', '78001 by 00101']],
    ['and Medicaid in test mode', ['70001T', '00101'], [], ['00101', '70001 by 00101']],
    ['an insurer in test mode suppresses nothing', ['70001', '30001T'], ['55001T'], ['30001', '55001', '70001']],
    ['nor do TRICARE and the others', ['70001', '60001', '80001'], [], ['60001', '80001', '70001']],
    ['Medigap on file prevails over Medigap on the claim', ['30001'], ['55001'], ['30001', '55001 by 30001']],
    ['Medicaid on file prevails over Medicaid on the claim', ['70001'], ['78001'], ['70001', '78001 by 70001']],
    ['a supplemental insurer does not', ['00101'], ['55001'], ['55001', '00101']],
    ['two of one range both get the claim', ['70002', '70001'], [], ['70001', '70002']],
    ['a claim cannot name an insurer that sends a file', [], ['00101'], []],
  ])('%s', (_, onFile, reported, expected) => {
    expect(select(onFile, reported)).toEqual(expected);
  });

  test('an insurer that has lapsed, or is not configured, is not selected and suppresses nothing', () => {
    const coverage = new Map([[ID, [period('00101', { to_date: '20250609' }), period('30001'), period('70001')]]]);
    const insurers = new Map(['00101', '70001'].map((cobaId) => [cobaId, { cobaId, mode: 'production' }]));
    expect(selectInsurers(CLAIM, coverage, insurers)).toEqual([
      { insurer: insurers.get('70001'), coverage: period('70001'), suppressedBy: undefined },
    ]);
  });
});

import { describe, expect, test } from 'vitest';
import { convertSoundly } from '../support/invariants.js';
import { convert } from '../support/run.js';
import * as x12 from '../support/x12.js';
import {
  claimsIn,
  editsOf,
  errorsIn999,
  FAMILY,
  file,
  insertAfter,
  line,
  ONE_CLAIM,
  OTHER_PAYER,
  recordsOf,
  replace,
} from '../support/x12.js';

const loopsOf = (flat, id) => recordsOf(flat, id).map((record) => record.slice(0, 6).trim());
const twoLines = [...replace(ONE_CLAIM, 'CLM', 'CLM*A*101***11:B:1*Y*A*Y*Y'), ...line(2, 1)];

test('a second SBR in a claim opens loop 2320', async () => {
  const { files } = await convertSoundly(file(insertAfter(ONE_CLAIM, 'HI', ...OTHER_PAYER)));
  expect(loopsOf(files.flat, 'SBR')).toEqual(['2000B', '2320']);
  expect(loopsOf(files.flat, 'NM1').slice(3)).toEqual(['2010BA', '2010BB', '2330A', '2330B']);
});

test('claims stand under the subscriber or under the patient', async () => {
  const { files } = await convertSoundly(file(FAMILY));
  expect(
    x12
      .fatesOf(files['277ca'])
      .map(({ name }) => name)
      .join(),
  ).toBe('ASH,ASH,BIRCH,CEDAR,DOGWOOD,ELDER,FIR');
});

test('entries that share a first qualifier are told apart by the next element, in any order', async () => {
  const body = insertAfter(insertAfter(ONE_CLAIM, 'SV1', 'PWK*CT*AB', 'PWK*CT*BM'), 'CLM', 'HI*BG:17', 'HI*BP:00100');
  expect((await convertSoundly(file(body))).back).toBe(file(body));
  const twice = await convert(file(insertAfter(ONE_CLAIM, 'SV1', 'PWK*CT*AB', 'PWK*CT*AD')));
  expect(editsOf(twice)).toEqual(['X222.2400.PWK.repeats']);
});

test('all twelve codes of an HI and all six triples of a CAS are kept', async () => {
  const hi = `HI*ABK:I10${Array.from({ length: 11 }, (_, at) => `*ABF:Z${at + 10}`).join('')}`;
  const cas = `CAS*CO${[1, 2, 3, 4, 5, 6].map((at) => `*${at}*${at}.5*${at}`).join('')}`;
  const text = file(replace(ONE_CLAIM, 'HI', hi, ...insertAfter(OTHER_PAYER, 'SBR', cas)));
  expect((await convertSoundly(text)).back).toBe(text);
  expect(editsOf(await convert(text.replace('ABF:Z20', 'XXX:Z20').replace('*6.5*', '*6,5*')))).toEqual([
    'X222.2300.HI12-1.code',
    'X222.2320.CAS18.number',
  ]);
});

describe('one fault gives one finding', () => {
  test.each([
    ['2300.segment.unknown', insertAfter(ONE_CLAIM, 'CLM', 'ZZZ*1'), 'IK3*ZZZ*19*2300*1'],
    ['2300.segment.unknown', insertAfter(ONE_CLAIM, 'CLM', 'not a segment'), 'IK3*UNK*19*2300*1'],
    ['2400.OI.unexpected', [...ONE_CLAIM, 'OI***Y***Y'], 'IK3*OI*23*2400*2'],
    ['2300.HI.missing', replace(ONE_CLAIM, 'HI'), 'IK3*HI*19*2300*3'],
    ['2400.LX.missing', ONE_CLAIM.slice(0, -3), 'IK3*LX*20*2400*3'],
    ['2400.LX.missing', replace(ONE_CLAIM, 'LX'), 'IK3*LX*20*2400*3'],
    ['2400.LX.missing', replace(twoLines, 'LX*2'), 'IK3*LX*23*2400*3'],
    ['2400.SV1.missing', replace(twoLines, 'SV1'), 'IK3*SV1*21*2400*3'],
    ['2400.SV1.missing', [...replace(ONE_CLAIM, 'SV1'), line(1, 100)[1]], 'IK3*SV1*21*2400*3'],
    ['2320.SBR.missing', insertAfter(ONE_CLAIM, 'HI', ...OTHER_PAYER.slice(1)), 'IK3*SBR*20*2320*3'],
    ['2310B.NM1.repeats', insertAfter(ONE_CLAIM, 'HI', 'NM1*82*1*OAK', 'NM1*82*1*YEW'), 'IK3*NM1*21*2310*4'],
    ['2300.REF.repeats', insertAfter(ONE_CLAIM, 'CLM', 'REF*EA*1', 'REF*EA*2'), 'IK3*REF*20*2300*5'],
    ['2300.REF.order', insertAfter(ONE_CLAIM, 'HI', 'REF*EA*1'), 'IK3*REF*20*2300*7'],
    ['2400.LX01.sequence', replace(twoLines, 'LX*1', 'LX*7'), 'IK3*LX*20*2400*8'],
  ])('%s in a claim', async (edit, body, ik3) => {
    const result = await convertSoundly(file(body));
    expect(editsOf(result)).toEqual([`X222.${edit}`]);
    expect(errorsIn999(result).slice(0, 2)).toEqual([ik3, 'CTX*CLM01:A']);
    expect(result.rejected.units).toBe(1);
  });

  test.each([
    ['2000B.HL01.sequence', 'HL*2*', 'HL*9*1*22*0', 'CDEFG'],
    ['2000A.HL01.sequence', 'HL*1*', 'HL*X**20*1', 'FG'],
    ['2000B.HL02.parent', 'HL*7*', 'HL*7*1*22*0', 'ABCDEG'],
    ['2000B.HL02.parent', 'HL*7*', 'HL*7*06*22*0', 'ABCDEG'],
    ['2000C.HL03.code', 'HL*4*', 'HL*4*3*99*0', 'ABCEFG'],
    ['2000B.HL03.code', 'HL*8*', 'HL*8*6*99*0', 'ABCDEF'],
    ['2000B.HL04.children', 'HL*2*', 'HL*2*1*22*1', 'CDEFG'],
    ['2000A.HL04.code', 'HL*6*', 'HL*6**20*0', 'ABCDE'],
  ])('%s in a level', async (edit, start, changed, kept) => {
    const result = await convertSoundly(file(replace(FAMILY, start, changed)));
    expect(editsOf(result)).toEqual([`X222.${edit}`]);
    expect(claimsIn(result.files.flat).join('')).toBe(kept);
  });

  test('an unknown qualifier neither hides a later fault nor raises a false one', async () => {
    const body = insertAfter(ONE_CLAIM, 'HI', 'NM1*ZZ*2*LAB', 'N3*4 OAK ST', 'N4*HOLLIN*MD*212085905');
    const result = await convert(file(replace(body, 'DTP', 'DTP*472*D8*20250230')));
    expect(editsOf(result)).toEqual(['X222.2310A.NM101.code', 'X222.2400.DTP03.date']);
  });

  test('a wrong qualifier on a required segment is not also a missing segment', async () => {
    expect(editsOf(await convert(file(replace(ONE_CLAIM, 'DTP', 'DTP*999*D8*20251110'))))).toEqual([
      'X222.2400.DTP01.code',
    ]);
  });

  test('a loop that comes late takes its own loops with it', async () => {
    expect(editsOf(await convert(file([...ONE_CLAIM, ...OTHER_PAYER])))).toEqual(['X222.2320.SBR.order']);
  });
});

describe('a lost HL', () => {
  const OWNERS = { A: 'ASH', B: 'ASH', C: 'BIRCH', D: 'CEDAR', E: 'DOGWOOD', F: 'ELDER', G: 'FIR' };
  const levels = [...FAMILY.keys()].filter((at) => FAMILY[at].startsWith('HL*')).slice(1);

  test.each([
    ['HL*2*', 'CDEFG', ['2000B.HL.missing']],
    ['HL*3*', 'AFG', ['2320.SBR.order', '2300.CLM.owner', '2300.CLM.owner', '2300.CLM.owner']],
    ['HL*4*', 'ABEFG', ['2000B.PAT.order', '2300.CLM.owner']],
    ['HL*6*', 'ABCD', ['2010AA.NM1.order', '2300.CLM.owner', '2300.CLM.owner']],
  ])('%s rejects the claims in doubt, and no others', async (start, kept, edits) => {
    const result = await convertSoundly(file(replace(FAMILY, start)));
    expect(editsOf(result)).toEqual(edits.map((edit) => `X222.${edit}`));
    expect(claimsIn(result.files.flat).join('')).toBe(kept);
  });

  test('never has a claim accepted under the wrong patient, though its neighbours go with it', async () => {
    for (const at of levels) {
      for (const before of [0, 1, 3, 4]) {
        for (const after of [0, 1, 2]) {
          const { files } = await convert(file(FAMILY.toSpliced(at - before, before + 1 + after)));
          const accepted = x12.fatesOf(files['277ca']).filter((fate) => fate.accepted);
          expect(
            accepted.map(({ name }) => name),
            `${FAMILY[at]} -${before} +${after}`,
          ).toEqual(accepted.map(({ id }) => OWNERS[id]));
        }
      }
    }
  });

  test('never has a claim accepted under the wrong provider, though the levels are numbered without it', async () => {
    const body = replace(replace(replace(FAMILY, 'HL*6*'), 'HL*7*', 'HL*6*1*22*0'), 'HL*8*', 'HL*7*1*22*0');
    expect(claimsIn((await convert(file(body))).files.flat).join('')).toBe('ABCD');
  });
});

test.each(['OI***Y***Y', 'DMG*D8*19561004*F', 'MOA*1'])('a stray %s does not end its claim early', async (stray) => {
  const result = await convert(file([...ONE_CLAIM, stray, 'REF*6R*LINE1']));
  expect([result.status, result.findingCount]).toEqual(['rejected', 1]);
});

test('a claim with no subscriber is in the 277CA, however bad its codes', async () => {
  const body = [...x12.HEADER, ...x12.provider(1), ...replace(x12.claim('A'), 'CLM', 'CLM*A*100***11:Q:1*Y*A*Y*Y')];
  const { files } = await convertSoundly(file(body));
  expect(x12.fatesOf(files['277ca'])).toEqual([{ id: 'A', name: 'UNKNOWN', accepted: false, cents: 10000n }]);
});

test('a subscriber has at most 100 claims', async () => {
  const claims = Array.from({ length: 100 }, (_, at) => x12.claim(`C${at}`));
  const result = await convertSoundly(file([...ONE_CLAIM, ...claims.flat()]));
  expect(result.findings).toMatchObject([
    { edit: 'X222.2300.CLM.repeats', cmsEdit: 'X222.157.2300.CLM Loop.010', claim: 'C99' },
  ]);
  expect(result.accepted.units).toBe(100);
});

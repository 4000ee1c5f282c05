import { describe, expect, test } from 'vitest';
import { convertSoundly } from '../support/invariants.js';
import { convert } from '../support/run.js';
import {
  editsOf,
  file,
  group,
  interchange,
  ONE_CLAIM,
  segmentsOf,
  set,
  verdictsIn999,
  withElement,
} from '../support/x12.js';

const clean = file(ONE_CLAIM);
const without = (id) => clean.replace(new RegExp(`~${id}\\*[^~]*`), '');
const noteOf = ({ files }) => segmentsOf(files.ta1, 'TA1').map((ta1) => ta1.slice(-5));
const REPLY =
  'ISA*00*          *00*          *ZZ*12302          *ZZ*SUBMITTER01    *260115*1030*^*00501*000000001*0*P*:~';

describe('the TA1', () => {
  test.each([
    ['ISA', 1, '99', '010'],
    ['ISA', 2, 'ELEVEN CHAR', '011'],
    ['ISA', 3, '99', '012'],
    ['ISA', 4, 'ELEVEN CHAR', '013'],
    ['ISA', 5, 'QQ', '005'],
    ['ISA', 6, ' '.repeat(15), '006'],
    ['ISA', 7, 'QQ', '007'],
    ['ISA', 8, ' '.repeat(15), '008'],
    ['ISA', 9, '261301', '014'],
    ['ISA', 10, '2500', '015'],
    ['ISA', 11, ':', '026'],
    ['ISA', 12, '00401', '017'],
    ['ISA', 13, '00000000X', '018'],
    ['ISA', 14, '2', '019'],
    ['ISA', 15, 'X', '020'],
    ['ISA', 16, 'A', '027'],
    ['GS', 2, 'X', '024'],
    ['GS', 3, '', '024'],
    ['GS', 4, '260115', '024'],
    ['GS', 5, '930', '024'],
    ['GS', 7, 'T', '024'],
    ['GS', 9, 'X', '024'],
    ['IEA', 1, '2', '021'],
    ['IEA', 2, '000000008', '001'],
  ])('answers %s element %i of "%s" with %s, and nothing else is sent', async (id, position, value, code) => {
    const result = await convertSoundly(withElement(clean, id, position, value));
    expect(noteOf(result)).toEqual([`R*${code}`]);
    expect(Object.keys(result.files).sort()).toEqual(['ta1', 'trn']);
    expect(result.rejected).toEqual({ units: 1, amount: '100.00' });
  });

  test.each([
    ['no IEA', without('IEA'), '023'],
    ['no GS', without('GS'), '024'],
    ['no ST', without('ST'), '024'],
    ['a segment between sets', clean.replace('~GE', '~REF*EA*1~GE'), '024'],
    ['no group', interchange([]), '024'],
    ['a group that a 999 cannot name', clean.replace('GS*HC', 'GS*PO').replaceAll('005010X222A1', '005010'), '024'],
  ])('answers %s', async (_, text, code) => {
    expect(noteOf(await convertSoundly(text))).toEqual([`R*${code}`]);
  });

  test('is sent for a good interchange only if ISA14 asks', async () => {
    expect((await convert(clean)).files.ta1).toBeUndefined();
    const { files } = await convert(withElement(clean, 'ISA', 14, '1'));
    expect(files.ta1).toMatch(/~TA1\*000000007\*260115\*0930\*A\*000~IEA\*0\*\d{9}~$/);
  });

  test('is checked, and never answered', async () => {
    const result = await convert(`${REPLY}TA1*000000007*260115*0930*Q*000~IEA*0*000000001~`);
    expect([editsOf(result), Object.keys(result.files)]).toEqual([['X12.TA104.invalid'], ['trn']]);
  });
});

describe('the 999', () => {
  test('accepts a clean file', async () => {
    expect((await convertSoundly(clean)).files['999']).toBe(
      `${REPLY}GS*FA*12302*SUBMITTER01*20260115*1030*1*X*005010X231A1~ST*999*0001*005010X231A1~AK1*HC*1*005010X222A1~` +
        'AK2*837*0001*005010X222A1~IK5*A~AK9*A*1*1*1~SE*6*0001~GE*1*1~IEA*1*000000001~',
    );
  });

  test.each([
    ['a wrong GS01', withElement(clean, 'GS', 1, 'HP'), 'AK9*R*1*1*0*1'],
    ['a wrong GS08', withElement(clean, 'GS', 8, '005010X999'), 'AK9*R*1*1*0*2'],
    ['no GE', without('GE'), 'AK9*R*1*1*0*3'],
    ['a wrong GE02', withElement(clean, 'GE', 2, '2'), 'AK9*R*1*1*0*4'],
    ['a wrong GE01', withElement(clean, 'GE', 1, '3'), 'AK9*R*3*1*0*5'],
    ['no set', interchange([group([])]), 'AK9*R*0*0*0*5'],
    ['a wrong GS06', interchange([group([set(ONE_CLAIM)], 'X')]), 'AK9*R*1*1*0*6'],
    ['a repeated GS06', interchange([group([set(ONE_CLAIM)]), group([set(ONE_CLAIM)])]), 'AK9*R*1*1*0*19'],
  ])('rejects a group with %s', async (_, text, ak9) => {
    const result = await convertSoundly(text);
    expect([verdictsIn999(result).at(-1), result.findingCount, result.files.ta1]).toEqual([ak9, 1, undefined]);
  });

  test.each([
    ['no SE', without('SE'), 'IK5*R*2'],
    ['a wrong SE02', withElement(clean, 'SE', 2, '0002'), 'IK5*R*3'],
    ['no SE02', withElement(clean, 'SE', 2, ''), 'IK5*R*3'],
    ['a wrong SE01', withElement(clean, 'SE', 1, '22'), 'IK5*R*4'],
    ['an SE01 that is no number', withElement(clean, 'SE', 1, 'X'), 'IK5*R*4'],
    ['a wrong ST01', withElement(clean, 'ST', 1, '835'), 'IK5*R*6'],
    ['a short ST02', interchange([group([set(ONE_CLAIM, '1')])]), 'IK5*R*7'],
    ['a repeated ST02', interchange([group([set(ONE_CLAIM), set(ONE_CLAIM)])]), 'IK5*R*23'],
    ['a wrong ST03', withElement(clean, 'ST', 3, '005010X223A2'), 'IK5*R*I6'],
    ['no ST03', withElement(clean, 'ST', 3, ''), 'IK5*R*I6'],
  ])('rejects a set with %s', async (_, text, ik5) => {
    const result = await convertSoundly(text);
    expect([verdictsIn999(result).at(-2), result.findingCount, result.rejected.units]).toEqual([ik5, 1, 1]);
  });

  test('is checked, and never answered', async () => {
    const ack = (await convert(clean)).files['999'];
    const result = await convert(ack.replace('IK5*A', 'IK5*Q'));
    expect([editsOf(result), Object.keys(result.files)]).toEqual([['X231.2000.IK501.code'], ['trn']]);
  });

  test('may repeat CTX01', async () => {
    const ack = (await convert(clean.replace('HI*', 'ZZ*'))).files['999'];
    expect((await convert(ack.replace('CLM01:A', 'CLM01:A^CLM01:B'))).findings).toEqual([]);
    expect(editsOf(await convert(ack.replace('CLM01:A', 'CLM01:A^CLM01')))).toEqual(['X231.2100.CTX01-2.required']);
  });
});

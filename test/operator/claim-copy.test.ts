import { X12Parser } from 'node-x12';
import { describe, expect, test } from 'vitest';
import { copyClaims } from '../../src/translate/copy/claim-copy.js';
import { convert, synthetic } from '../support/run.js';

const copy = (text, places, encoding = 'latin1') => copyClaims(Buffer.from(text, encoding), places);
const textOf = ({ bytes }) => bytes.toString('latin1');

/** Each CLM's place, with the segments from it to the next claim, level or trailer. */
function claimsOf(text) {
  const found = [];
  let [set, position, open] = [0, 0, undefined];
  for (const segment of text.split(/~\n?/)) {
    const [id] = segment.split('*');
    if (id === 'ST') [set, position] = [set + 1, 0];
    position++;
    if (['HL', 'SE', 'CLM'].includes(id)) open = id === 'CLM' ? [] : undefined;
    if (id === 'CLM') found.push({ set, position, segments: open });
    open?.push(segment);
  }
  return found;
}

describe.each(['837P', '837I'])('%s', (kind) => {
  const text = synthetic(kind, { claims: 30, claimsPerSet: 12, seed: 5 });
  const places = claimsOf(text);

  test("each claim's copy is a valid interchange of the sender's segments", async () => {
    const sent = new Set(text.split('~'));
    expect(places).toHaveLength(30);
    for (const [at, it] of (await copy(text, places)).entries()) {
      const x12 = textOf(it);
      const report = await convert(x12, { edits: 'medicare' });
      expect(report).toMatchObject({ status: 'accepted', findingCount: 0, accepted: { units: 1 } });
      expect(x12).toContain(`${places[at].segments.join('~')}~SE*`);
      expect(x12.split('~').filter((segment) => !sent.has(segment) && !/^(HL|SE|GE|IEA)\*/.test(segment))).toEqual([]);
      expect(new X12Parser(true).parse(x12).functionalGroups[0].transactions).toHaveLength(1);
    }
  });

  test.each([
    ['as it is', (it) => it],
    ['a line for each segment', (it) => it.replaceAll('~', '~\n')],
    ['CRLF', (it) => it.replaceAll('~', '~\r\n')],
    ['line feeds as terminators', (it) => it.replaceAll('~', '\n')],
    ['CRLF as terminators', (it) => it.replaceAll('~', '\r\n')],
    ['other delimiters', (it) => it.replaceAll('*', '|').replaceAll('~', '\x1c')],
    ['a terminator of two bytes', (it) => it.replaceAll('~', '\xC2\xA7')],
    ['Latin-1 in a name', (it) => it.replace('NM1*IL*1*', 'NM1*IL*1*\xC9')],
  ])('a file of one claim is its own copy: %s', async (_, save) => {
    const one = synthetic(kind, { claims: 1 });
    expect(textOf((await copy(save(one), claimsOf(one)))[0])).toBe(save(one));
  });

  test('a file that is wrapped, or in UTF-16, gives the same segments', async () => {
    const clean = (await copy(text, places)).map((it) => it.segments);
    expect((await copy(text.replace(/.{80}/g, '$&\r\n'), places)).map((it) => it.segments)).toEqual(clean);
    expect((await copy(`\uFEFF${text}`, places, 'utf16le')).map((it) => it.segments)).toEqual(clean);
  });
});

test("a patient's claim has its own provider, subscriber and patient, numbered afresh", async () => {
  const body =
    'BHT*1~HL*1**20*1~NM1*P1~HL*2*1*22*0~NM1*S1~CLM*A~HL*3**20*1~NM1*P2~HL*4*3*22*1~NM1*S2~CLM*B~' +
    'HL*5*4*23*0~NM1*C1~CLM*C~HL*6*4*23*0~NM1*C2~CLM*D~LX*1~CLM*E~LX*1 ~SE*22*0001~';
  const text = synthetic('837P', { claims: 1 }).replace(/BHT\*.*~(?=GE\*)/, body);
  const [, own, , , last] = await copy(text, claimsOf(text));
  const inner = ({ segments }) => segments.slice(3, -2).join('');
  expect(inner(own)).toMatch(/^BHT\*1~HL\*1\*\*20\*1~NM1\*P2~HL\*2\*1\*22\*0~NM1\*S2~CLM\*B~SE\*8\*/);
  expect(inner(last).split(/SE\*11\*/)[0]).toBe(
    'BHT*1~HL*1**20*1~NM1*P2~HL*2*1*22*1~NM1*S2~HL*3*2*23*0~NM1*C2~CLM*E~LX*1 ~',
  );
});

test('sets that the translation does not read are not counted, and a place with no claim gives nothing', async () => {
  const text = synthetic('837P', { claims: 1 });
  const unread = synthetic('837P', { claims: 1, seed: 9 }).replaceAll('005010X222A1', '004010X098A1');
  const [found, missing] = await copy(unread + text, [...claimsOf(text), { set: 1, position: 2 }]);
  expect([textOf(found), missing]).toEqual([text, undefined]);
});

test('an NCPDP transmission comes in a valid batch of its own', async () => {
  const text = synthetic('NCPDP', { claims: 12, claimsPerSet: 6 });
  const records = text.split('\x02').slice(1);
  const header = records.findLastIndex((record) => record.startsWith('00'));
  const set = records.filter((record) => record.startsWith('00')).length;
  const batch = textOf((await copy(text, [{ set, position: 2 }]))[0]);
  expect(set).toBeGreaterThan(1);
  expect(batch.split('\x02').slice(1, 3)).toEqual(records.slice(header, header + 2));
  expect(await convert(batch)).toMatchObject({ status: 'accepted', findingCount: 0 });
});

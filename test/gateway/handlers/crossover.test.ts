import { appendFileSync } from 'node:fs';
import { expect, test } from 'vitest';
import { readConfig } from '../../../src/config/config.js';
import { stampOf } from '../../../src/core/dates.js';
import { crossoverHandler } from '../../../src/gateway/handlers/crossover/handler.js';
import { validate } from '../../../src/index.js';
import { loadNcpdpMap } from '../../../src/ncpdp/map.js';
import { NcpdpRecord } from '../../../src/ncpdp/record.js';
import { originalPath } from '../../../src/site/archive.js';
import { openSite } from '../../../src/site/site.js';
import { answersTo, example, flatOf as inbound } from '../../crossover/simulated.js';
import { lines, readStrictly } from '../../support/flat.js';
import { synthetic } from '../../support/run.js';
import {
  centsOf,
  claim,
  file,
  HEADER,
  insertAfter,
  provider,
  replace,
  segmentsOf,
  subscriber,
} from '../../support/x12.js';
import {
  CLAIMS_SETTINGS,
  claimsSite,
  codesIn,
  flatOf,
  MEMBERS,
  paid,
  REFERENCE,
  setOf,
  withCtr,
  without,
} from './crossover-site.js';

const NAMED = { cobaId: '30001', reference: REFERENCE };
const today = () => stampOf(new Date()).julian.slice(2);
const claimsIn = (x12) => segmentsOf(x12, 'CLM').map((it) => it.split('*')[1]);
const usageOf = (x12) => x12[102];

/** The segments inside the sets, as node-x12 reads them. */
async function valid(x12) {
  expect(await validate(Buffer.from(x12), { edits: 'hipaa' })).toMatchObject({ status: 'accepted' });
  return readStrictly(x12);
}

test('a set that names an insurer reaches it with its blanks filled, and is answered', async () => {
  const site = await claimsSite();
  site.sql("update coverage set first_name = 'ÁNNA'");
  const answers = await site.send(flatOf(setOf([paid(1, NAMED)], NAMED)));
  const received = site.last().received_at.slice(0, 10).replaceAll('-', '');
  expect(answers).toEqual({ crf: `${`123020042     000000001${received}A`.padEnd(80)}\n` });
  const [[name, x12], ...more] = Object.entries(site.take('gap'));
  expect([name, more]).toEqual(['PCOB.BA.NDM.COBA.C12302.PARTB.G0001V00', []]);
  expect(await valid(x12)).toEqual([
    ...[`BHT*0019*00*${REFERENCE}*20260115*0930*CH`, 'NM1*41*2*MEDICARE*****46*12302', 'PER*IC*EDI DESK*TE*4105550100'],
    ...['NM1*40*2*GAP PLAN*****46*30001', ...provider(1), 'HL*2*1*22*0', 'SBR*S*18*G30001******CI'],
    ...['NM1*IL*1*ASH*ANNA*Q***MI*GAP-ASH', 'N3*2 TULIP AVE', 'N4*BRAYFORD*MD*212027914', 'DMG*D8*19461004*F'],
    ...['NM1*PR*2*GAP PLAN*****PI*30001', 'N3*9 ELM ST', 'N4*ASHMERE*VA*22030'],
    ...without(paid(1).slice(14), '2300 REF*+CN').map((it) => it.replace(/^\S+ /, '')),
  ]);
  const [isa, gs] = segmentsOf(x12).map((it) => it.split('*').map((value) => value.trim()));
  expect([isa[6], isa[8], isa[15], gs[2], gs[3]]).toEqual(['12302', 'GAP01', 'P', '12302', 'GAP01']);
  const envelopes = site.sql("select number, output_id from envelopes where mailbox = 'gap' order by number");
  expect(envelopes.map(({ number }) => number)).toEqual([Number(isa[13]), Number(gs[6])]);
  expect(site.sql('select * from crossovers')).toMatchObject([
    {
      ...{ state: 'crossed', reference: REFERENCE, control_number: '1', member_id: MEMBERS.ASH, amount: '100.25' },
      ...{ service_date: '20251110', processed_date: '20251201', provider: '1681320952', account: 'A1', line: 20 },
      ...{ output_id: envelopes[0].output_id, envelope: Number(isa[13]), set_number: '0001' },
    },
  ]);
});

test('with no COBA ID the insurers are selected, and every claim is accounted for', async () => {
  const site = await claimsSite({ gap: ['ASH'], plan: ['ASH'], state: ['ASH', 'BIRCH'], trial: ['ASH'] });
  const unbalanced = replace(paid(4, { name: 'BIRCH' }), '2430 CAS', '2430 CAS*PR*2*1');
  const birch = { name: 'BIRCH' };
  const claims = [
    paid(1),
    paid(2, birch),
    paid(3, { name: 'CEDAR' }),
    unbalanced,
    paid(2, birch),
    paid(5, { ...birch, frequency: 7 }),
  ];
  const { crf, der, receipt } = await site.send(withCtr(setOf(claims)));
  expect([crf[31], codesIn(der), receipt.slice(202, 248).match(/X\d/g)]).toEqual([
    'A',
    ['222CGEDIT', '22200010'],
    ['X0', 'X0', 'X0', 'X0'],
  ]);
  expect(site.fates()).toEqual([
    ...['30001 crossed', '00101 crossed', '00202 crossed', '70001 suppressed'],
    ...['70001 crossed', 'not-covered', '70001 failed', '70001 duplicate', '70001 crossed'],
  ]);
  const firsts = site.sql('select amount from crossovers where rank = 1');
  expect([firsts.length, firsts.reduce((sum, it) => sum + centsOf(it.amount), 0n)]).toEqual([6, 60150n]);
  expect(site.last()).toMatchObject({
    received_units: 6,
    received_amount: '601.50',
    accepted_units: 4,
    verdict: 'partial',
  });

  const [gap] = site.sent('gap');
  expect((await valid(gap)).join('~')).toContain(
    'SBR*T*18*G00101******CI~OI***Y***Y~NM1*IL*1*ASH*ANNA*Q***MI*PLAN-ASH~NM1*PR*2*FIRST PLAN*****PI*00101~N3*9 ELM ST~N4*ASHMERE*VA*22030~LX',
  );
  expect(gap).not.toMatch(/TRIAL|STATE/);
  const plan = site.take('plan')['PLAN.B.0000001'];
  expect(plan).toMatch(/^ISA\|.*!SBR\|T\|18\|G00101.*!SBR\|S\|18\|G30001.*!$/);
  await valid(plan);
  const [[trial], [state]] = [site.sent('trial'), site.sent('state')];
  await valid(state);
  expect([usageOf(trial), usageOf(state), claimsIn(state)]).toEqual(['T', 'P', ['A2', 'A5']]);
  const references = [gap, trial, state].flatMap((it) => segmentsOf(it, 'BHT').map((bht) => bht.split('*')[3]));
  expect(references.map((it) => it.slice(0, 14) + it.slice(19))).toEqual(
    ['PO', 'TO', 'PO', 'PA'].map((end) => `12302    ${today()}50${end}`),
  );
  expect(new Set(references.map((it) => it.slice(14, 19))).size).toBe(4);
});

test('a claim that cannot cross is dropped alone, with 111 for the flat file and 222 for HIPAA', async () => {
  const site = await claimsSite();
  const claims = [
    paid(1),
    paid(2, { name: 'BIRCH' }),
    replace(paid(3), '2400 DTP', '2400 DTP*472*D8*20241231'),
    without(paid(4), '2300 REF*+CN'),
    without(paid(5), '2320 AMT'),
    replace(paid(6), '2010AA NM1', '2010AA NM1*85*2*CLINIC*****XX*1681320953'),
    replace(paid(7), '2010AA N3', '2010AA N3*1 REED~WAY'),
    without(paid(8), '2330A N3', '2330A N4'),
    replace(paid(9), '2000B HL', '2000B HL*2*7*22*0'),
    paid(10, { payment: 77 }),
    // With no name at all, the id and what there is still match.
    replace(paid(11), '2330A NM1', `2330A NM1*IL*1*ASH*****MI*${MEMBERS.ASH}`).filter((it) => !it.includes('DMG')),
  ];
  const others = [
    setOf([paid(20)], { ...NAMED, cobaId: '30002' }),
    setOf([paid(21)], { ...NAMED, reference: REFERENCE.replace('50P', '20P') }),
    setOf([paid(22, { name: 'CEDAR' })], { cobaId: '0000055001' }),
  ];
  const { crf, der } = await site.send(
    flatOf([...setOf(claims, NAMED), ...others.flat()]).replace('00000770{', '0000077XX'),
  );
  expect(crf.slice(14, 23) + crf[31]).toBe('000000014A');
  expect(site.edits()).toEqual([
    ...['crossover.coverage', 'crossover.coverage', 'crossover.control-number', 'crossover.payment'],
    ...['X222.2010AA.NM109.npi', 'X222.2010AA.N301.delimiter', 'X222.2010BA.N3.patient', 'crossover.parent'],
    ...['crossover.picture', 'crossover.insurer', 'crossover.reference'],
  ]);
  expect(codesIn(der).join(' ')).toBe(
    '111CGELIG 111CGELIG 111CGFLAT 111CGFLAT 222CGEDIT 222CGEDIT 222CGEDIT 111CGFLAT 111CGFLAT 111CGCOBA 111CGREF',
  );
  const [[gap], [named]] = [site.sent('gap'), site.sent('named')];
  expect([claimsIn(gap), claimsIn(named)]).toEqual([['A1', 'A11'], ['A22']]);
  await valid(gap);
  expect(await valid(named)).toContain(`NM1*IL*1*CEDAR*ANN****MI*${MEMBERS.CEDAR}`);
});

test('a claim crosses once, but a corrected one or a real adjustment crosses too', async () => {
  const site = await claimsSite();
  const first = withCtr(setOf([paid(1), without(paid(2), '2300 HI')], NAMED));
  await site.send(first);
  expect(site.fates()).toEqual(['30001 crossed', '30001 failed']);
  site.replay(site.last().id);
  await site.work();
  expect([site.take('mcs'), site.sent('gap').map(claimsIn)]).toEqual([{}, [['A1']]]);
  expect(codesIn((await site.send(first.replace('CTRD', 'CTRR'))).der)).toEqual(['222000100', '222CGEDIT']);

  const adjusted = paid(1, { frequency: 7, payment: 60 });
  const later = [
    paid(1, { payment: 70 }),
    paid(2),
    adjusted,
    replace(adjusted, '2010AA N3', '2010AA N3*2 REED WAY'),
    paid(1, { frequency: 8, payment: 0 }),
  ];
  const { der } = await site.send(flatOf(setOf(later)));
  expect(site.fates().map((it) => it.slice(6))).toEqual(['duplicate', 'crossed', 'crossed', 'duplicate', 'crossed']);
  expect([codesIn(der), site.sent('gap').map(claimsIn)]).toEqual([['22200010', '22200010'], [['A2', 'A1', 'A1']]]);

  site.sql("update crossovers set state = 'rejected' where control_number = '2' and state = 'crossed'");
  await site.send(flatOf(setOf([paid(2), replace(paid(2), '2300 HI', '2300 HI*ABK:E119')])));
  expect(site.fates()).toEqual(['30001 duplicate', '30001 crossed']);
});

test('of two files at once, each with its own hold on the ledger, only one crosses a claim', async () => {
  const site = await claimsSite();
  // Files that are held for their sender are archived, and nothing of them has crossed.
  for (const own of [2, 3]) await site.send(flatOf(setOf([paid(1), paid(own)], { contractor: '12309' })));
  expect(site.states().slice(1)).toEqual(['wrong-sender', 'wrong-sender']);
  site.configure({ ...CLAIMS_SETTINGS, systems: { mcs: { workloads: ['12309'], receives: [] } } });
  const files = site.sql("select * from files where role = 'system' order by id");
  const sites = [
    await openSite(readConfig(site.path('claimgate.yaml'))),
    await openSite(readConfig(site.path('claimgate.yaml'))),
  ];
  const signal = new AbortController().signal;
  // The second file runs from start to end just before the first one's commit.
  const { ledger } = sites[0];
  const rivals = [files[1]];
  const transaction = () => ({
    async execute(work) {
      for (const rival of rivals.splice(0)) await crossoverHandler.process(sites[1], rival, signal);
      return ledger.transaction().execute(work);
    },
  });
  const late = new Proxy(ledger, {
    get: (it, key) => (key === 'transaction' ? transaction : (it[key].bind?.(it) ?? it[key])),
  });
  await crossoverHandler.process({ ...sites[0], ledger: late }, files[0], signal);
  for (const it of sites) await it.ledger.destroy();
  await site.work();
  expect(site.sent('gap').map(claimsIn).sort()).toEqual([['A1', 'A3'], ['A2']]);
  expect(site.sql('select state from crossovers order by file_id, ordinal').map(({ state }) => state)).toEqual([
    'duplicate',
    'crossed',
    'crossed',
    'crossed',
  ]);
});

test('a file that is not whole is answered R, crosses nothing, and is held until it comes again', async () => {
  const site = await claimsSite();
  const texts = setOf([paid(1), paid(2)]);
  const damaged = [
    [withCtr(texts, { cents: 20051n }), 'out-of-balance', 'CTR.CTR22.balance'],
    [flatOf(texts.slice(0, -1)), 'unreadable', 'crossover.trailer'],
    [flatOf(replace(texts, '2300 HI')), 'unreadable', 'crossover.count'],
    [flatOf([...texts, ...setOf([], { version: '005010X223A2' })]), 'unreadable', 'crossover.kind'],
    [withCtr(texts, {}, { sender: '16013' }), 'wrong-sender', 'crossover.contractor'],
  ];
  for (const [content, hold, edit] of damaged) {
    const { crf, receipt, der } = await site.send(content);
    expect([crf[31], der, site.last().hold, site.edits()]).toEqual(['R', undefined, hold, [edit]]);
    expect(/X1/.test(receipt)).toBe(content.startsWith('CTR'));
  }
  expect([site.sent('gap'), site.sql('select * from crossovers')]).toEqual([[], []]);
  expect((await site.send(withCtr(texts).replace('CTRD', 'CTRR'))).receipt.slice(202, 248).match(/R\d/g)).toEqual([
    'R0',
    'R0',
    'R0',
    'R0',
  ]);
  expect([new Set(site.states()), site.sent('gap').map(claimsIn)]).toEqual([new Set(['done']), [['A1', 'A2']]]);
});

test('a test never goes out as production, and does not stop the real claim', async () => {
  const site = await claimsSite();
  await site.send(flatOf(setOf([paid(1)], NAMED)), 'lab');
  await site.send(withCtr(setOf([paid(2)], NAMED), {}, { usage: 'T' }));
  await site.send(flatOf(setOf([paid(3)], { ...NAMED, reference: REFERENCE.replace('PO', 'TO') })));
  await site.send(flatOf(setOf([paid(4)], { reference: REFERENCE.replace('PO', 'TO') })));
  await site.send(flatOf(setOf([paid(5)], { cobaId: '9', reference: REFERENCE.replace('PO', 'TO') })));
  expect(site.sql('select notice from crossover_errors')).toEqual([{ notice: 'test' }]);
  await site.send(flatOf(setOf([paid(6)], { reference: 'OUR-OWN-BATCH-NAME-EXTRACT' })));
  await site.send(flatOf(setOf([paid(1), paid(2), paid(3)], NAMED)));
  const sent = site
    .sent('gap')
    .map((it) => [usageOf(it), segmentsOf(it, 'BHT')[0].split('*')[3][21], ...claimsIn(it)].join(' '));
  expect(sent).toEqual(['T T A1', 'T T A2', 'T T A3', 'T T A4', 'P P A6', 'P P A1 A2 A3']);
});

test("a system that has made a reference, on any day, is left today's lower sequences", async () => {
  const site = await claimsSite();
  await site.send(flatOf(setOf([paid(1)], NAMED)));
  await site.send(flatOf(setOf([paid(2)])));
  await site.send(flatOf(setOf([paid(3)], { ...NAMED, reference: `12302    ${today()}0000150PO` })));
  await site.send(flatOf(setOf([paid(4)])));
  const sequences = site.sent('gap').map((it) => segmentsOf(it, 'BHT')[0].split('*')[3].slice(14, 19));
  expect(sequences).toEqual(['00007', '50001', '00001', '50002']);
});

test("a built reference follows the system's own, and past 99999 the file waits", async () => {
  const site = await claimsSite();
  const given = setOf([paid(1)], { ...NAMED, reference: `12302    ${today()}9999850PO` });
  await site.send(flatOf([...setOf([paid(2)]), ...given]));
  expect(segmentsOf(site.sent('gap')[0], 'BHT').map((it) => it.split('*')[3].slice(14, 19))).toEqual([
    '99999',
    '99998',
  ]);
  expect(await site.send(flatOf(setOf([paid(3)])))).toEqual({});
  expect([site.last().hold, site.fates(), site.sent('gap')]).toEqual(['failed', [], []]);
  expect(site.sql('select detail from events order by id desc')[0].detail).toContain('replay the file tomorrow');
  site.sql("delete from counters where name like 'references %'");
  site.replay(site.last().id);
  await site.work();
  expect(site.fates()).toEqual(['30001 crossed']);
});

test("the original gives what was left blank or dropped, and the system's data win", async () => {
  const site = await claimsSite();
  const submitted = (account) => [
    ...[`CLM*${account}*100.25***11:B:1*Y*A*Y*Y`, 'REF*EA*CHART9', 'NTE*ADD*SEEN AT HOME', 'HI*ABK:I10*ABF:E119'],
    ...[
      'NM1*DN*1*FERN*JO****XX*1681320952',
      'LX*1',
      'SV1*HC:99215:25*100.25*UN*1***1:2**Y',
      'DTP*472*D8*20251110',
      'REF*6R*LINE1',
    ],
  ];
  const insured = [
    'HL*2*1*22*0',
    'SBR*P*18*******MB',
    `NM1*IL*1*ASH*ANN*R***MI*${MEMBERS.ASH}`,
    'N3*5 OLD RD*FLAT 2',
    'N4*OLDTON*MD*212020001',
    'DMG*D8*19461004*F',
    'NM1*PR*2*MEDICARE*****PI*12302',
    'REF*G2*PTAN1',
  ];
  site.drop(
    'demo',
    'claims.x12',
    file([...HEADER, ...provider(1), ...insured, ...['LONGER-THAN-TWENTY-BYTES', 'B', 'C'].flatMap(submitted)]),
  );
  await site.work();
  site.take('mcs');
  const [first, second, third] = site
    .sql('select control_number from claims order by ordinal')
    .map((it) => it.control_number);
  const thin = without(
    replace(paid(first), '2300 CLM', '2300 CLM*LONGER-THAN-TWENTY-B*100.25***11:B:1'),
    '2010BA DMG',
    '2010AA REF',
  );
  const moved = replace(
    replace(paid(second), '2010BA N3', '2010BA N3*7 NEW RD'),
    '2010BA N4',
    '2010BA N4*NEWTON*MD*212030001',
  );
  await site.send(flatOf([...setOf([thin, moved]), ...setOf([paid(third, { name: 'CEDAR' })], { cobaId: '55001' })]));
  const text = (await valid(site.sent('gap')[0])).join('~');
  for (const part of [
    'REF*EI*520000001~HL*2*1*22*0~SBR*S*18*G30001******CI~NM1*IL*1*ASH*ANN*R***MI*GAP-ASH~N3*5 OLD RD*FLAT 2~N4*OLDTON*MD*212020001~DMG',
    'CLM*LONGER-THAN-TWENTY-BYTES*100.25***11:B:1*Y*A*Y*Y~REF*EA*CHART9~NTE*ADD*SEEN AT HOME~HI*ABK:I10~NM1*DN*1*FERN*JO****XX*1681320952~SBR*P',
    'SV1*HC:99213*100.25*UN*1***1**Y~DTP*472*D8*20251110~REF*6R*LINE1~SVD',
    'N3*7 NEW RD~N4*NEWTON*MD*212030001',
  ])
    expect(text).toContain(part);
  expect(text).not.toContain('PTAN1');
  // Another beneficiary's claim with the same number, and a test system, get nothing of it.
  expect(site.sent('named')[0]).not.toContain('CHART9');
  await site.send(flatOf(setOf([paid(second)])), 'lab');
  expect(site.sent('gap')[0]).not.toContain('CHART9');
});

test('a paper claim is gap-filled, and an electronic one is not', async () => {
  const site = await claimsSite();
  const skinny = (number) => {
    const claim = replace(
      without(paid(number), '2330A N3', '2330A N4', '2320 OI'),
      '2300 CLM',
      `2300 CLM*A${number}*100.25***11`,
    );
    return replace(replace(claim, '2010AA N4', '2010AA N4*HOLLIN*MD*21208'), '2400 SV1', '2400 SV1*HC:99213*100.25**1');
  };
  await site.send(flatOf(['REF*+PR*K', ...setOf([skinny(1)]), 'DTP*+RC*D8*20260115', ...setOf([skinny(2)])]));
  expect(site.fates()).toEqual(['30001 crossed', '30001 failed']);
  const [x12] = site.sent('gap');
  const filled = [
    'N4*HOLLIN*MD*212089998',
    'N3*UNKNOWN',
    'N4*UNKNOWN*MD*99999',
    'CLM*A1*100.25***11:B:1*N*A*W*I',
    'OI***W***I',
    'SV1*HC:99213*100.25*UN*1***1',
  ];
  expect(await valid(x12)).toEqual(expect.arrayContaining(filled));
  expect(x12).not.toContain('+');
});

test("another insurer's blank 2320 is filled, and one that the claim reports is selected", async () => {
  const site = await claimsSite({ gap: ['ASH'], plan: ['ASH'] });
  const other = (id, policy = '') => ['2320 SBR*T', `2330A NM1*IL*1******MI*${policy}`, `2330B NM1*PR*2******PI*${id}`];
  const named = setOf([insertAfter(paid(1), '2330B NM1', ...other('00101'))], NAMED);
  await site.send(
    flatOf([...named, ...setOf([insertAfter(paid(2, { name: 'CEDAR' }), '2330B NM1', ...other('55001', 'MG77'))])]),
  );
  expect(site.fates()).toEqual(['30001 crossed', '55001 crossed']);
  expect((await valid(site.sent('gap')[0])).filter((it) => /^SBR|PLAN/.test(it))).toEqual([
    ...[
      'NM1*40*2*GAP PLAN*****46*30001',
      'SBR*S*18*G30001******CI',
      'NM1*PR*2*GAP PLAN*****PI*30001',
      'SBR*P*18*******MB',
    ],
    ...['SBR*T*18*G00101******CI', 'NM1*IL*1*ASH*ANNA*Q***MI*PLAN-ASH', 'NM1*PR*2*FIRST PLAN*****PI*00101'],
  ]);
  const own = await valid(site.sent('named')[0]);
  expect([own.filter((it) => it.startsWith('SBR')).length, own.includes('NM1*IL*1*CEDAR*ANN****MI*MG77')]).toEqual([
    2,
    true,
  ]);
});

test('Part A, with its blank envelope records, goes out under its own name', async () => {
  const site = await claimsSite();
  const { crossovers } = await answersTo([await inbound(synthetic('837I', { claims: 12 }))]);
  const records = crossovers[0]
    .split('\n')
    .slice(1, -1)
    .map((it) => (/^1000B .{4}NM1/.test(it) ? flatOf(['1000B NM1*40*2******46*55001'], 'I') : `${it}\n`));
  const { crf } = await site.send(flatOf(['ISA', 'GS'], 'I') + records.join('') + flatOf(['GE', 'IEA'], 'I'), 'fiss');
  expect([crf.slice(0, 5), crf.slice(14, 23), crf[31], site.edits()]).toEqual(['12301', '000000012', 'A', []]);
  const x12 = site.take('named')['PCOB.BA.NDM.COBA.C12301.PARTA.G0001V00'];
  await valid(x12);
  expect([claimsIn(x12).length, segmentsOf(x12, 'GS')[0].slice(-12)]).toEqual([12, '005010X223A2']);
});

test('an NCPDP batch crosses under its own name, with a built reference, and only once', async () => {
  const site = await claimsSite({});
  const [flat] = (await answersTo([await inbound(example('pharmacy-claims.ncpdp'))])).crossovers;
  const [header, ...rest] = flat.split('\n').slice(1, -1);
  const named = new NcpdpRecord(loadNcpdpMap().get('header'), Buffer.from(header, 'latin1')).set({ '880-K7': '55001' });
  const content = lines([named.bytes.toString('latin1'), ...rest]);
  await site.send(content, 'vms');
  const batch = site.take('named')['PCOB.BA.NDM.COBA.C16013.NCPDP.G0001V00'];
  const { status, accepted } = await validate(Buffer.from(batch, 'latin1'));
  expect([status, accepted.units, accepted.amount]).toEqual([
    'accepted',
    site.fates().length,
    site.last().received_amount,
  ]);
  expect(batch).toContain(`16013    ${today()}0000120PO`);
  const { der } = await site.send(content, 'vms');
  expect([new Set(site.fates()), der.slice(59, 68), site.sent('named')]).toEqual([
    new Set(['55001 duplicate']),
    '333000100',
    [],
  ]);
});

test('a run that ends before its commit leaves nothing that counts, and the next does it all once', async () => {
  const site = await claimsSite();
  // More than a batch, with a duplicate of the first claim in the last.
  const numbers = [...Array.from({ length: 1200 }, (_, at) => at + 1), 1];
  const [open, close] = [flatOf(setOf([]).slice(0, -1)), flatOf(['SE'])];
  const claim = flatOf(paid(999_999)).replace(/ +$/gm, '');
  const blocked = [site.refuse('insert', 'crossings'), site.refuse('delete', 'crossovers')];
  expect(
    await site.send(open + numbers.map((it) => claim.replaceAll('999999', `${it}`.padStart(6, '0'))).join('') + close),
  ).toEqual({});
  expect([site.last().runs, site.fates().length, site.sent('gap')]).toEqual([0, 1201, []]);
  for (const allow of blocked) allow();
  site.replay(site.last().id);
  await site.work();
  expect(site.fates()).toEqual([...Array(1200).fill('30001 crossed'), '30001 duplicate']);
  expect(site.sent('gap').map((it) => [segmentsOf(it, 'ST').length, new Set(claimsIn(it)).size])).toEqual([[1, 1200]]);
});

test("a primary payer that was dropped comes back with its line's payment, unless the original is damaged", async () => {
  const site = await claimsSite();
  const primary = [
    'SBR*P*18*******CI',
    'AMT*D*10',
    'OI***Y***Y',
    'NM1*IL*1*ASH*ANN****MI*W1',
    'NM1*PR*2*WORK PLAN*****PI*WP',
  ];
  const payment = ['SVD*WP*10*HC:99213**1', 'CAS*PR*1*90.25', 'DTP*573*D8*20251120'];
  const submitted = (account) =>
    claim(account, 100.25)
      .toSpliced(2, 0, ...primary)
      .concat(payment);
  const insured = subscriber(2, 1, 'ASH').map((it) => it.replace('IDASH', MEMBERS.ASH).replace('SBR*P', 'SBR*S'));
  site.drop('demo', 'claims.x12', file([...HEADER, ...provider(1), ...insured, ...['A', 'B'].flatMap(submitted)]));
  await site.work();
  const [first, second] = site.sql('select control_number from claims order by ordinal').map((it) => it.control_number);
  await site.send(flatOf(setOf([replace(paid(first), '2320 SBR', '2320 SBR*S*18*******MB')])));
  const sent = await valid(site.sent('gap')[0]);
  for (const part of [primary, payment, ['SBR*T*18*G30001******CI']]) expect(sent.join('~')).toContain(part.join('~'));

  const [{ token }] = site.sql("select token from files where name = 'claims.x12'");
  appendFileSync(originalPath(site.path('var/archive'), token), ' ');
  await site.send(flatOf(setOf([replace(paid(second), '2320 SBR', '2320 SBR*S*18*******MB')])));
  // The insurer does not take the missing primary's place.
  expect(site.edits()).toEqual(['crossover.original', 'X222.2320.SBR.primary']);
});

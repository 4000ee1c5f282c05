import { expect, test } from 'vitest';
import { Spool } from '../../../src/core/spool.js';
import { ncpdpFormat } from '../../../src/crossover/ncpdp/format.js';
import { loadNcpdpMap } from '../../../src/ncpdp/map.js';
import { NcpdpRecord } from '../../../src/ncpdp/record.js';
import { showSeparators } from '../../../src/ncpdp/wire.js';
import { copyClaims } from '../../../src/translate/copy/claim-copy.js';
import { answersTo, example, flatOf } from '../../crossover/simulated.js';
import { convert, scratch } from '../../support/run.js';

const format = ncpdpFormat(undefined);
const ORIGINAL = example('pharmacy-claims.ncpdp');
const REFERENCE = '16013    260150000120PO';
const address = { street: '1 ELM ST', city: 'ASHMERE', state: 'VA', zip: '21201' };
const insurer = (cobaId) => ({ cobaId, receiverId: 'PLAN01', name: 'PLAN', address });
const POLICY = {
  ...{ surname: 'ZIMMERMANN-ABERNATHY', firstName: 'RUTHIE', birthDate: '19410222', sex: 'F' },
  ...{ supplementalId: 'S-1', groupNumber: 'G-7' },
};

let sent = [];
/** The simulator's batch of the example's claims, without its CTR. Its first claim is in records 1 to 7. */
async function batch() {
  if (sent.length === 0) sent = (await answersTo([await flatOf(ORIGINAL)])).crossovers[0].split('\n').slice(1, -1);
  return [...sent];
}

const idOf = (record) => ({ '00': 'header', 99: 'trailer' })[record.slice(24, 26)] ?? record.slice(26, 28);
const indexOf = (records, id) => records.findIndex((record) => idOf(record) === id);
const without = (records, ...ids) => records.filter((_, at) => !ids.some((id) => indexOf(records, id) === at));

/** Changes the first record of a kind. */
function change(records, id, values, ...occurrences) {
  const at = indexOf(records, id);
  const record = new NcpdpRecord(loadNcpdpMap().get(id), Buffer.from(records[at], 'latin1'));
  return records.with(at, record.set(values, ...occurrences).bytes.toString('latin1'));
}

function read(records) {
  const found = { claims: [], sets: [], refusals: [] };
  const reader = format.reader({
    claim: (claim) => found.claims.push(claim),
    closeSet: (set) => found.sets.push(set),
    refuse: (edit) => found.refusals.push(edit),
  });
  for (const [at, record] of records.entries())
    reader.record(Buffer.from(record.padEnd(8000), 'latin1'), record.trimEnd().length, at + 1);
  reader.end();
  return found;
}

const prepare = (claim, cobaId = '00101', policy = POLICY) =>
  format.prepare(claim, { insurer: insurer(cobaId), policy });
const wireOf = (...args) => showSeparators(prepare(...args).ready);
const originalOf = async (position) => (await copyClaims(Buffer.from(ORIGINAL, 'latin1'), [{ set: 1, position }]))[0];

test('a batch gives its COBA ID, its reference and the facts of each claim', async () => {
  const named = change(await batch(), 'header', { '880-K7': '00101', 702: 'T' });
  const { claims, sets, refusals } = read(change(named, 'trailer', { '504-F4': REFERENCE }));
  expect(refusals).toEqual([]);
  expect(sets).toEqual([
    { line: 1, controlNumber: '0000001', contractor: '16013', cobaId: '00101', reference: REFERENCE, isTest: true },
  ]);
  expect(claims[0]).toMatchObject({
    ...{ memberId: '7XM1VT5FX53', surname: 'ZIMMER', firstName: 'RUTH', birthDate: '19410221', sex: 'F' },
    ...{ account: '101000000001', provider: '1306258256', serviceDate: '20251121', cents: 4430n, line: 5 },
    controlNumber: '26015000000001',
    // The other payer on the claim paid on 20251126.
    processedDate: sent[0].slice(94, 102),
  });
  const siblings = claims.filter(({ controlNumber }) => controlNumber === '26015000000002');
  expect(new Set(siblings.map(({ part }) => part)).size).toBe(3);
});

test('claims that share a transmission are each read with its patient, and differ from their lone selves in nothing', async () => {
  const together = read((await flatOf(ORIGINAL)).split('\n').slice(1, -1)).claims;
  const alone = read(await batch()).claims;
  const facts = ({ memberId, account, cents, part }) => [memberId, account, cents, part];
  expect(together.map(facts)).toEqual(alone.map(facts));
  const renumbered = (await batch()).map((it) => `${it.slice(0, 29)}0000009${it.slice(36)}`);
  expect(read(change(renumbered, '00', { '109-A9': '2' })).claims[0].content).toBe(alone[0].content);
  expect(read(change(await batch(), '07', { '405-D5': '31' })).claims[0].content).not.toBe(alone[0].content);
});

test('the claims go out in a batch that passes Medicare’s edits, with the reference in its trailer', async () => {
  const { claims } = read(await batch());
  const spool = new Spool(scratch());
  const stamp = { date: '20260115', time: '103000' };
  const writer = format.writer(spool, { insurer: insurer('00101'), contractor: '16013', usage: 'T', stamp });
  for (const [number, some] of [claims.slice(0, 2), claims.slice(2)].entries()) {
    writer.openSet(REFERENCE, String(number + 41));
    for (const claim of some) writer.write(prepare(claim).ready);
    writer.closeSet();
  }
  writer.end();
  const wire = Buffer.concat([...spool.pieces()]).toString('latin1');
  const records = wire.slice(1, -1).split('\x03\x02');
  expect(records[0].trimEnd()).toBe('00T16013                   0000041202601151030T12PLAN01');
  expect(records[3]).toBe(`9900000410000000004${REFERENCE.padEnd(35)}`);
  const [ours, theirs] = [await convert(wire, { edits: 'medicare' }), await convert(ORIGINAL)];
  expect([ours.status, ours.findings, ours.accepted]).toEqual(['accepted', [], theirs.accepted]);
});

test("the insurer's ids are added, and its names never replace the claim's", async () => {
  const [claim] = read(await batch()).claims;
  expect(wireOf(claim)).toContain('~|AM04|C27XM1VT5FX53|CCRUTH|CDZIMMER|FO00101|C1G-7|2AS-1~|AM01|C419410221|');
  expect(wireOf(claim, '70001')).toContain('|FO70001|C1G-7|2BVA|N5S-1~');
  expect(wireOf(claim, '55001', null)).toContain('|CDZIMMER|FO55001~');
  const long = { ...POLICY, supplementalId: 'S'.repeat(21), groupNumber: 'G'.repeat(16) };
  expect(wireOf(claim, '00101', long)).toContain('|FO00101~');
});

test('a patient who is left blank is filled from the eligibility record', async () => {
  const [claim] = read(change(without(await batch(), '01'), '04', { '312-CC': '', '313-CD': '' })).claims;
  expect(wireOf(claim)).toContain('|CCRUTHIE|CDZIMMERMANN-ABER|');
  expect(wireOf(claim)).toContain('~|AM01|C419410222|C52|CARUTHIE|CBZIMMERMANN-ABER#');
});

test("what was dropped comes back from the original, and the system's own data win", async () => {
  const whole = change(await batch(), '07', { '405-D5': '29' });
  const blanks = { '442-E7': '', '458-SE': '', '459-ER': '' };
  const [claim] = read(change(without(whole, '01', '03'), '07', blanks)).claims;
  expect(prepare(claim).fault.edit).toBe('NCPDP.442-E7.required');
  const restored = format.restore(claim, await originalOf(2));
  const segments = (it) => wireOf(it).split(/[~#]/).sort();
  expect(segments(restored)).toEqual(segments(read(whole).claims[0]));
  expect([claim.birthDate, restored.birthDate]).toEqual(['', '19410221']);
});

test("a claim is restored from its own part of a transmission, and never from another patient's", async () => {
  const records = (await batch()).filter((record) => idOf(record) !== '03');
  const { claims } = read(records);
  const original = await originalOf(3);
  const prescribers = claims.slice(1, 4).map((it) => /\|DR([^|~]*)/.exec(wireOf(format.restore(it, original)))[1]);
  expect(prescribers).toEqual(["O'BRIEN", 'HUANG', 'LARSEN']);
  const [stranger] = read(change(records, '04', { '302-C2': '5XD3YR9TW07' })).claims;
  expect(format.restore(stranger, await originalOf(2))).toBe(stranger);
});

const edit = (records, id, changed) => records.with(indexOf(records, id), changed(records[indexOf(records, id)]));

test.each([
  ['NCPDP.414-DE.date', '07', '20251340', (it) => change(it, '07', { '414-DE': '20251340' })],
  ['NCPDP.07.layout', '07', '', (it) => change(it, '07', { '458-SE': '' })],
  ['NCPDP.03.layout', '03', '', (it) => edit(it, '03', (record) => `${record}X`)],
  ['NCPDP.04.layout', '04', '', (it) => change(it, '04', { '312-CC': 'A\x1cC2B' })],
  ['NCPDP.03.repeated', '03', '', (it) => it.toSpliced(7, 0, it[6])],
  ['NCPDP.430-DU.required', '11', '', (it) => change(it, '11', { '430-DU': '' })],
  ['crossover.payment', '05', '', (it) => without(it, '05')],
  ['crossover.payment', '05', '', (it) => change(it, '05', { '340-7C': 'OTHER', '993-A7': '' }, 1)],
  ['crossover.payment', '05', '', (it) => change(it, '05', { '443-E8': '' }, 1)],
])('%s fails its claim alone, as a 111', async (rule, segment, contents, damage) => {
  const records = await batch();
  const { claims, refusals } = read(damage(records));
  const faults = claims.map((claim) => prepare(claim).fault);
  expect(faults[0]).toMatchObject({ source: '111', edit: rule, segment, contents });
  expect([refusals, faults.filter(Boolean).length, claims.length]).toEqual([[], 1, read(records).claims.length]);
});

test.each([
  ['NCPDP.trailer.missing', (it) => it.slice(0, -1)],
  ['crossover.count', (it) => it.toSpliced(1, 7)],
  ['NCPDP.806-5C.match', (it) => change(it, 'trailer', { '806-5C': '9' })],
  ['NCPDP.flat.structure', (it) => it.slice(1)],
  ['NCPDP.flat.structure', (it) => it.toSpliced(8, 1)],
  ['NCPDP.flat.structure', (it) => without(it, '07')],
  ['NCPDP.flat.structure', (it) => it.toSpliced(3, 0, 'A STRAY LINE')],
  ['NCPDP.flat.structure', (it) => edit(it, '03', (record) => `9${record.slice(1)}`)],
])('%s refuses the file', async (rule, damage) => {
  expect(read(damage(await batch())).refusals[0]).toBe(rule);
});

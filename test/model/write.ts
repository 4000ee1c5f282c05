// The files that partners and claims systems send, written without the product's help.
import { readFileSync } from 'node:fs';

export const PARTNERS = { alpha: 'ALPHA01', beta: 'BETA01' };
export const NPIS = ['1084647043', '1551862521', '1234567893'];
export const SYSTEMS = {
  fiss: { kind: '837I', workload: '12301' },
  mcs: { kind: '837P', workload: '12302' },
  vms: { kind: 'NCPDP', workload: '16013' },
};
export const systemFor = (kind) => Object.keys(SYSTEMS).find((name) => SYSTEMS[name].kind === kind);

const zeros = (number, width) => String(number).padStart(width, '0');
const dollars = (cents) => (cents / 100).toFixed(2);
const signed = (cents, width) => zeros(cents, width).replace(/\d$/, (digit) => '{ABCDEFGHI'[digit]);
const put = (record, column, text) =>
  record.padEnd(column - 1).slice(0, column - 1) + text + record.slice(column - 1 + text.length);

/** A bad claim's line does not add up to its charge. The trace numbers differ from file to file. */
function claimSegments({ claim: { kind, account, cents, npi, replaces }, bad }, level, trace) {
  const line = dollars(bad ? cents + 100 : cents);
  const frequency = replaces ? 7 : 1;
  const references = [...(replaces ? [`REF*F8*${replaces}`] : []), `REF*D9*${trace}`];
  return [
    ...[`HL*${level}**20*1`, `NM1*85*2*HOLLIN MEDICAL GROUP*****XX*${npi}`, 'N3*474 REED CT', 'N4*HOLLIN*MD*212085415'],
    ...['REF*EI*523246737', `HL*${level + 1}*${level}*22*0`, `SBR*P*18*******${kind === '837P' ? 'MB' : 'MA'}`],
    ...['NM1*IL*1*LEE*HENRY*F***MI*5QE6JR3HP66', 'N3*2785 ALDER ST', 'N4*ELMSTOW*MD*212054213', 'DMG*D8*19400922*M'],
    `NM1*PR*2*MEDICARE*****PI*${SYSTEMS[systemFor(kind)].workload}`,
    ...(kind === '837P'
      ? [`CLM*${account}*${dollars(cents)}***11:B:${frequency}*Y*A*Y*Y`, ...references, 'HI*ABK:D519']
      : [`CLM*${account}*${dollars(cents)}***13:A:${frequency}**A*Y*Y`, 'DTP*434*RD8*20251005-20251005', 'CL1*3*2*01']),
    ...(kind === '837P'
      ? ['LX*1', `SV1*HC:96372*${line}*UN*1***1`]
      : [...references, 'HI*ABK:I10', 'LX*1', `SV2*0300*HC:36415*${line}*UN*1`]),
    ...['DTP*472*D8*20251005', `REF*6R*${trace}`],
  ];
}

function interchange({ partner, kind, number, copies, otherDelimiters }) {
  const [sender, { workload }] = [PARTNERS[partner], SYSTEMS[systemFor(kind)]];
  const version = kind === '837P' ? '005010X222A1' : '005010X223A2';
  const set = [
    ...[`ST*837*0001*${version}`, `BHT*0019*00*${number}*20260115*0930*CH`, `NM1*41*2*BILLING*****46*${sender}`],
    ...['PER*IC*EDI DESK*TE*4105550100', `NM1*40*2*MEDICARE*****46*${workload}`],
    ...copies.flatMap((copy, at) => claimSegments(copy, 2 * at + 1, `T${number}N${at}`)),
  ];
  const blank = ' '.repeat(10);
  const text = [
    `ISA*00*${blank}*00*${blank}*ZZ*${sender.padEnd(15)}*ZZ*${workload.padEnd(15)}*260115*0930*^*00501*${zeros(number, 9)}*0*P*:`,
    `GS*HC*${sender}*${workload}*20260115*0930*${number}*X*${version}`,
    ...[...set, `SE*${set.length + 1}*0001`, `GE*1*${number}`, `IEA*1*${zeros(number, 9)}`, ''],
  ].join('~');
  return otherDelimiters ? text.replaceAll('*', '|').replaceAll(':', '>').replaceAll('~', '!\r\n') : text;
}

/** A bad claim's prescription has a date that does not exist. */
function batch({ partner, number, copies, otherDelimiters }) {
  const transmissions = copies.map(({ claim: { account, cents, npi }, bad }, at) =>
    [
      `G1${zeros(number * 100 + at, 10)}999999D0B1EXAMPLE   101${npi.padEnd(15)}20251205SOFTWARE  `,
      '~|AM04|C21EG4TE5MK73~|AM01|C419400229|C52|CALISA|CBDOE',
      `#~|AM07|EM1|D2${account}|E103|D799999010125|E730000|D30|D530|D61|D80|DE2025${bad ? 13 : 12}01|MTY`,
      `~|AM11|D9${signed(cents, 1)}|DU${signed(cents, 1)}`,
    ].join(''),
  );
  return [
    `00T${PARTNERS[partner].padEnd(24)}${zeros(number, 7)}202601150930P12${SYSTEMS.vms.workload.padEnd(24)}`,
    ...transmissions,
    `99${zeros(number, 7)}${zeros(copies.length + 2, 10)}${' '.repeat(35)}`,
  ]
    .map((record) => `\x02${record}\x03${otherDelimiters ? '\n' : ''}`)
    .join('')
    .replace(/[|#~]/g, (char) => ({ '|': '\x1c', '#': '\x1d', '~': '\x1e' })[char]);
}

export const claimsText = (file) => (file.kind === 'NCPDP' ? batch(file) : interchange(file));

const SAMPLE = readFileSync(new URL('../../examples/remittance.flat', import.meta.url), 'latin1').split('\n');
const sample = (id) => SAMPLE.find((record) => record.slice(10, 14).trim() === id);
const record = (id, fields) =>
  Object.entries(fields).reduce((text, [column, value]) => put(text, Number(column), value), id);

/** An 835 as a flat block: the example's heading, and a CLP for each payment. `check` is its check's number. */
export function remittanceText({ system, partner, number, check, payments }) {
  const [sender, receiver] = [SYSTEMS[system].workload.padEnd(15), PARTNERS[partner].padEnd(15)];
  const [control, time] = [zeros(number, 9), `09${zeros(number % 60, 2)}`];
  const total = payments.reduce((sum, { paid }) => sum + paid, 0);
  const heading = SAMPLE.slice(SAMPLE.indexOf(sample('DTM')), SAMPLE.indexOf(sample('LX')) + 1);
  const set = [
    sample('ST'),
    record(sample('BPR').slice(0, 18), {
      19: total ? 'I' : 'H',
      21: signed(total, 10),
      39: 'C',
      40: total ? 'CHK' : 'NON',
      [sample('BPR').trimEnd().length - 7]: '20260115',
    }),
    record(sample('TRN'), { 21: String(check).padEnd(50) }),
    ...heading.map((text) => text.replace(NPIS[0], payments[0].claim.npi)),
    ...payments.flatMap(({ claim: { account, cents }, controlNumber, paid, status }) => [
      record('2100  0001CLP 0016', {
        19: account,
        57: status,
        59: signed(cents, 10),
        77: signed(paid, 10),
        113: 'MB',
        115: controlNumber,
      }),
      record('2100  0001CAS 0017', { 19: 'CO', 21: '45', 26: signed(cents - paid, 10) }),
      sample('NM1'),
    ]),
  ];
  const records = [
    record(sample('ISA'), { 45: sender, 62: receiver, 83: time, 93: control }),
    record(sample('GS'), { 21: sender, 36: receiver }).replace('000000115', control),
    ...set,
    record(sample('SE'), { 19: zeros(set.length + 1, 10) }),
    ...['GE', 'IEA'].map((id) => sample(id).replace('000000115', control)),
  ];
  const ctr = record(SAMPLE[0], {
    ...{ 12: sender, 27: receiver, 50: time, 54: control, 127: `R${number}`.padEnd(30) },
    ...{ 157: zeros(records.length, 11), 170: zeros(payments.length, 9) },
  });
  return `${[ctr, ...records].join('\n')}\n`;
}

/** `flaw` is `count` for a receipt that is one claim over, and `id` for one that names no block. */
export function receiptText(ctr, flaw) {
  const receipt = put(ctr, 203, ctr.slice(156, 202));
  const fields = { count: { 216: zeros(Number(ctr.slice(169, 178)) + 1, 9) }, id: { 127: '0-0'.padEnd(30) } };
  return `${record(receipt, fields[flaw] ?? {})}\n`;
}

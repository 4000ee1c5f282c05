// The smallest files that pass at the medicare level, and changes to them.
import { file, INQUIRY, ONE_CLAIM } from './x12.js';

const textOf = (segments) => `${segments.join('~')}~`.replace('IDASH', '1EG4TE5MK73');

export const BODIES = {
  '837P': textOf(ONE_CLAIM),
  '837I': textOf(ONE_CLAIM)
    .replace('*MB~', '*MA~')
    .replace('11:B:1*Y*A*Y*Y', '13:A:1**A*Y*Y~DTP*434*RD8*20251110-20251110~CL1*3*2*01')
    .replace('HI*ABK:I10', 'HI*ABK:I10~HI*APR:I10~NM1*71*1*OAK*DEE****XX*1234567893')
    .replace('SV1*HC:99213*100*UN*1***1', 'SV2*0510*HC:G0463*100*UN*1'),
  '276': textOf(INQUIRY),
};

export const SECONDARY = [
  [/SBR\*P\*18\*+(M[AB])/, (_, part) => `SBR*S*18***${part === 'MB' ? '12' : ''}****${part}`],
  [
    'LX*1',
    'SBR*P*18*******CI~AMT*D*100~OI***Y***Y~NM1*IL*1*ASH*ANN****MI*OTHER1~NM1*PR*2*OTHER PAYER*****PI*55001~LX*1',
  ],
];

/** The primary payer paid the claim as a whole. */
export const PAID = [...SECONDARY, ['55001~', '55001~DTP*573*D8*TODAY~']];

/** Each change is the arguments of a `replace`, and must match. TODAY then stands for the date of receipt. */
export function changed(kind, changes) {
  let body = BODIES[kind];
  for (const [from, to] of changes) {
    if (typeof from === 'string' ? !body.includes(from) : body.search(from) < 0)
      throw new Error(`no ${from} in ${body}`);
    body = body.replace(from, to);
  }
  return body.replaceAll('TODAY', '20260115');
}

export function fileOf(kind, body) {
  const text = file(body.split('~').slice(0, -1), kind === '276' ? kind : '837P');
  const addressed = body.includes('16013') ? text.replaceAll('12302', '16013') : text;
  return kind === '837I' ? addressed.replaceAll('X222A1', 'X223A2') : addressed;
}

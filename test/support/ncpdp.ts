// NCPDP written by hand, in which | separates fields, ~ segments and # claims, and < and > are STX and ETX.
import { expect } from 'vitest';
import { balance, validate } from '../../src/index.js';
import { inCents } from './invariants.js';
import { convert, NOW } from './run.js';

const SEPARATORS = { '|': '\x1c', '#': '\x1d', '~': '\x1e', '<': '\x02', '>': '\x03' };
export const wire = (text) => text.replace(/[|#~<>]/g, (char) => SEPARATORS[char]);

export const NPI = '1234567893';
export const PATIENT = '~|AM04|C21EG4TE5MK73~|AM01|C419400229|C52|CALISA|CBDOE';
/** For 55.70. */
export const CLAIM = `#~|AM07|EM1|D2501|E103|D799999010125|E730000|D30|D530|D61|D80|DE20251201|MTY~|AM11|D9507{|DU557{~|AM03|EZ01|DB${NPI}`;
export const COMPOUND = `${CLAIM.replace('E103|D799999010125', 'E100|D70').replace('D61', 'D62')}~|AM10|EF11|EG3|EC1|RE03|TE99999020101|ED500`;

export function transmission(claims = [CLAIM], reference = 'REF1') {
  const header = `999999D0B1EXAMPLE   ${claims.length}01${NPI.padEnd(15)}20251205SOFTWARE  `;
  return `<G1${reference.padEnd(10)}${header}${PATIENT}${claims.join('')}>`;
}

export function batch(transmissions = [transmission()], number = '0000042') {
  const header = `<00T${'SENDER'.padEnd(24)}${number}202601150930P12${'16013'.padEnd(24)}>`;
  const count = String(transmissions.length + 2).padStart(10, '0');
  return `${header}${transmissions.join('')}<99${number}${count}${' '.repeat(35)}>`;
}

/** Like `replace`, but a test that changes nothing fails. */
export function change(text, from, to) {
  expect(text).toMatch(from);
  return text.replace(from, to);
}

export const flatRecords = (flat) => flat.split('\n').slice(0, -1);
export const wireRecords = (text = '') => [...text.matchAll(/\x02([^\x03]*)\x03/g)].map(([, body]) => body);

/** Each claim's answer in a response. */
export function answersOf(response) {
  return wireRecords(response)
    .filter((record) => record.startsWith('G1'))
    .flatMap((record) =>
      record
        .split('\x1d')
        .slice(1)
        .map((claim) => {
          const fields = claim.split(/[\x1c\x1e]/);
          const all = (tag) => fields.filter((field) => field.startsWith(tag)).map((field) => field.slice(2));
          const [[status], [number], [id]] = ['AN', 'F3', 'D2'].map(all);
          return { reference: record.slice(2, 12).trim(), status, number, id, codes: all('FB') };
        }),
    );
}

/** Translates a wire file, and checks every output against the others. */
export async function convertBatch(text, options = {}) {
  const result = await convert(text, options);
  const { files, outputs, ...report } = result;
  expect(await validate(Buffer.from(text, 'latin1'), { now: NOW, ...options })).toEqual({ ...report, outputs: [] });
  const [received, accepted, rejected] = [report.received, report.accepted, report.rejected].map(inCents);
  expect({ units: accepted.units + rejected.units, cents: accepted.cents + rejected.cents }).toEqual(received);
  expect(rejected.units).toBeGreaterThanOrEqual(0);
  if (report.status === 'accepted') expect(accepted).toEqual(received);

  expect(files.response ?? '').toMatch(
    /^(\x0200[ -~]{71}\x03(\x02G1[ -~]{41}\x1d[ -~\x1c-\x1e]+\x03)*\x0299[ -~]{52}\x03)*$/,
  );
  const captured = answersOf(files.response).filter(({ status }) => status === 'C');
  expect(captured).toHaveLength(accepted.units);
  if (!files.flat) {
    expect(accepted.units).toBe(0);
    return result;
  }
  const numbers = flatRecords(files.flat).flatMap((record) => /^.{24}G100.{88}(\d{14})$/.exec(record)?.[1] ?? []);
  expect([...new Set(captured.map(({ number }) => number))]).toEqual(numbers);
  expect(await balance(Buffer.from(files.flat, 'latin1'))).toMatchObject({ findings: [], received: report.accepted });
  const back = await convert(files.flat, options);
  expect([back.findings, back.accepted]).toEqual([[], report.accepted]);
  expect((await convert(back.files.ncpdp, options)).files.flat).toBe(files.flat);
  return { ...result, back: back.files.ncpdp };
}

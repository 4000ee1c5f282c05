import { expect, test } from 'vitest';
import { PHARMACY_FAULTS } from '../../src/synthetic/prescriptions.js';
import { wireRecords } from '../support/ncpdp.js';
import { convert, synthetic } from '../support/run.js';

function make(options) {
  const claims = [];
  return { text: synthetic('NCPDP', options, (claim) => claims.push(claim)), claims };
}

test('a file is varied, and clean at the medicare level', async () => {
  const { text } = make({ claims: 400 });
  expect(await convert(text, { edits: 'medicare' })).toMatchObject({ findings: [], accepted: { units: 400 } });
  const details = wireRecords(text).slice(1, -1);
  expect(new Set(details.map((record) => record[32]))).toEqual(new Set('1234'));
  for (const id of ['05', '08', '10', '13']) expect(text).toContain(`\x1cAM${id}`);
});

test('the options reach each batch header', () => {
  const headers = (options) => wireRecords(make(options).text).filter((record) => record.startsWith('00'));
  expect(headers({})).toEqual([`00T${'SUBMITTER01'.padEnd(24)}0000017202601150930P12${'16013'.padEnd(24)}`]);
  const options = { sender: 'US', receiver: 'THEM', test: true, now: new Date('2030-06-01'), controlNumber: 9_999_999 };
  expect(headers({ ...options, claimsPerSet: 5 })).toEqual(
    ['9999999', '0000001'].map((number) => `00T${'US'.padEnd(24)}${number}203006010000T12${'THEM'.padEnd(24)}`),
  );
  expect(() => make({ controlNumber: 10_000_000 })).toThrow('controlNumber must be');
});

test.each([1, 700, 5000, 20_000])('a file of %i bytes ends with the claim that brings it there', (bytes) => {
  const options = { lineBreaks: true, claimsPerSet: 7 };
  const { text, claims } = make({ ...options, bytes });
  expect(text.length).toBeGreaterThanOrEqual(bytes);
  expect(make({ ...options, claims: claims.length }).text).toBe(text);
  if (claims.length > 1) expect(make({ ...options, claims: claims.length - 1 }).text.length).toBeLessThan(bytes);
});

test('each fault gives one finding, and changes no claim otherwise', async () => {
  const { text, claims } = make({ claims: 200, faultRate: 1 });
  expect(new Set(claims.map(({ fault }) => fault)).size).toBe(PHARMACY_FAULTS.length);
  expect(await convert(text)).toMatchObject({ findingCount: 200, accepted: { units: 0 } });
  expect(claims.map((claim) => ({ ...claim, fault: undefined }))).toEqual(make({ claims: 200 }).claims);
});

import { expect } from 'vitest';
import { gatewaySite, SETTINGS } from './gateway.js';
import { convert, synthetic } from './run.js';

export const withDrop = (drop, more = {}) => ({
  systems: Object.fromEntries(Object.entries(SETTINGS.systems).map(([name, it]) => [name, { ...it, drop, ...more }])),
});

/** A site whose claims systems all have this `drop`. `send` gives it one more file from the partner. */
export async function dropSite(drop) {
  const site = await gatewaySite(withDrop(drop));
  let seed = 0;
  return {
    ...site,
    async send(text = synthetic('837P', { claims: 2, seed: ++seed })) {
      site.drop('demo', 'claims.edi', text);
      await site.work();
    },
  };
}

/** The wire form of a flat file, which has to balance and pass every edit. */
export async function readBack(flat) {
  const { status, findings, files } = await convert(flat);
  expect({ status, findings }).toEqual({ status: 'accepted', findings: [] });
  return files.x12 ?? files.ncpdp;
}

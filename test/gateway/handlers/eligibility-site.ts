import { expect, onTestFinished } from 'vitest';
import { coverageVersion, readCoverage } from '../../../src/crossover/coverage.js';
import { validate } from '../../../src/index.js';
import { openLedger } from '../../../src/ledger/open.js';
import { eligibilityRecords, eligibilityText } from '../../../src/synthetic/eligibility.js';
import { gatewaySite, ofKind } from '../../support/gateway.js';

export const address = { street: '1 ELM ST', city: 'ASHMERE', state: 'MD', zip: '21201' };
export const insurer = (cobaId, more = {}) => ({ cobaId, name: 'SAMPLE MUTUAL', address, ...more });
export const partners = (...more) => ({
  mutual: { ids: ['MUTUAL'], insurers: [insurer('00101'), insurer('55001'), ...more] },
  other: { ids: ['OTHER'], insurers: [insurer('30001')] },
});
export const insurerSite = (...more) => gatewaySite({ partners: partners(...more) });

export const [MBI, HICN] = ['1EG4TE5MK73', '000123456A'];
export const person = (changes = {}) => ({
  ...{ mbi: MBI, lastName: 'HALE', firstName: 'RUTH', birthDate: '19500304', sex: 'F', from: '20250101' },
  ...changes,
});
export const eligibilityFile = (cobaId, people) => [...eligibilityRecords(cobaId, people, '20260115')].join('');
export const fileOf = (...changes) => eligibilityFile('00101', changes.map(person));
export const members = (claims) => [...eligibilityText({ claims })].join('');

export const claimgate = (site, ...args) => site.run(args.join(' '));

export async function ledgerOf(site) {
  const ledger = await openLedger(site.location);
  onTestFinished(() => ledger.destroy());
  return ledger;
}

export async function periods(site, id = MBI, version = undefined) {
  const ledger = await ledgerOf(site);
  const rows = (await readCoverage(ledger, [id], version ?? (await coverageVersion(ledger)))).get(id) ?? [];
  return rows.map((row) => `${row.from_date}-${row.to_date} ${row.surname}`);
}

export const linesOf = (texts, type) =>
  texts.flatMap((text) => text.split('\n')).filter((line) => line.startsWith(type));
export const ruleOf = (line) => line.slice(13, 61).trim().replace('ELIGIBILITY.', '');

/** The answers in a mailbox, each of which has to be true to its map. */
export async function answers(site) {
  const files = site.take('mutual');
  for (const text of Object.values(files)) expect((await validate(Buffer.from(text))).findings).toEqual([]);
  const [acks, results] = [ofKind(files, 'ack'), ofKind(files, 'results')];
  return {
    files,
    verdicts: linesOf(acks, 'ACK').map((line) => line[40]),
    counts: linesOf(acks, 'ACK').map((line) => line.slice(41, 95).match(/.{9}/g).map(Number)),
    faults: linesOf(acks, 'ERR').map(ruleOf),
    results: linesOf(results, 'RS1').map((line) => line.slice(12, 21).trim()),
    findings: linesOf(results, 'RS2').map((line) => `${Number(line.slice(3, 12))} ${ruleOf(line)}`),
  };
}

export async function send(site, ...texts) {
  for (const [at, text] of texts.entries()) site.drop('mutual', `members-${at}`, text);
  await site.work();
  return answers(site);
}

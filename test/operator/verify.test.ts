import { createHash } from 'node:crypto';
import { appendFileSync, cpSync, mkdirSync, readFileSync, renameSync, rmSync, writeFileSync } from 'node:fs';
import { dirname } from 'node:path';
import { expect, test } from 'vitest';
import { overwrite } from '../support/flat.js';
import { receiptFor } from '../support/gateway.js';
import { ON_POSTGRES } from '../support/ledger.js';
import { CONFIG, claims, operatorSite, until, WITH_FISS } from '../support/operator.js';

const example = (name) => readFileSync(`examples/${name}`, 'latin1');

/** File 1 is an 837P with one bad claim of three, 2 an NCPDP batch, and 3 an 835. */
function usedSite() {
  const site = operatorSite();
  site.send(example('one-bad-claim.edi'));
  site.send(example('pharmacy-claims.ncpdp'));
  site.drop('mcs', 'remittance.flat', example('remittance.flat'));
  site.work();
  const output = (id, kind) => site.sql('select * from outputs where file_id = ? and kind = ?', id, kind)[0];
  const outputPath = (id, kind) => site.path(`var/archive/${output(id, kind).path}`);
  const originalPath = (id) => {
    const [{ token }] = site.sql('select token from files where id = ?', id);
    return site.path(`var/archive/${token.slice(0, 10)}/${token.slice(11)}/original`);
  };
  /** Puts the ledger's checksum right too, so that only a recount can tell. */
  const forge = (path, table, id, change) => {
    const text = change(readFileSync(path, 'latin1'));
    writeFileSync(path, text, 'latin1');
    const sha256 = createHash('sha256').update(text, 'latin1').digest('hex');
    site.sql(`update ${table} set bytes = ?, sha256 = ? where id = ?`, text.length, sha256, id);
  };
  return {
    ...site,
    outputPath,
    originalPath,
    forgeOutput: (id, kind, change) => forge(outputPath(id, kind), 'outputs', output(id, kind).id, change),
    forgeOriginal: (id, change) => forge(originalPath(id), 'files', id, change),
  };
}

const CLM = /^2300.{6}CLM .*\n/m;
const flip = (path) => writeFileSync(path, overwrite(readFileSync(path, 'latin1'), 5, '#'), 'latin1');
const sql = (text) => (site) => site.sql(text);
const block = (id, change) => (site) => site.forgeOutput(id, 'flat', change);
const SECOND_CLAIM = 'where file_id = 1 and ordinal = 2';

const DAMAGE = {
  'a missing original': [(it) => rmSync(it.originalPath(1)), 'checksum 1: the original is missing'],
  'a changed original': [(it) => flip(it.originalPath(2)), 'checksum 2: the original does not match its SHA-256'],
  'a missing output': [(it) => rmSync(it.outputPath(1, 'flat')), /checksum 1: output \S+ is missing/],
  'a longer output': [(it) => appendFileSync(it.outputPath(1, 'trn'), 'x'), /checksum 1: output \S+ has \d+ bytes/],
  'a changed output': [
    (it) => [it.forgeOutput(1, 'trn', (text) => text), flip(it.outputPath(1, 'trn'))],
    /checksum 1: output \S+ does not match its SHA-256/,
  ],
  'a claim gone from its block': [
    block(1, (it) => it.replace(CLM, '')),
    /claims 1: claim \d+ was accepted, but is in no/,
  ],
  'a claim twice in its block': [
    block(1, (it) => it + it.slice(it.search(CLM))),
    /claims 1: claim \d+ in block 1-1 was in a block already/,
  ],
  'a prescription gone from its block': [
    block(2, (it) => it.replace(/^.{24}G107.*\n/m, '')),
    /claims 2: claim \d+ was accepted, but is in no block/,
  ],
  'a claim gone from the ledger': [sql(`delete from claims ${SECOND_CLAIM}`), /claims 1: .* is not among those/],
  'a block gone from the ledger': [sql('delete from blocks where file_id = 2'), /claims 2: .* is in no block/],
  'another account': [block(1, (it) => it.replace('BB-000102', 'BB-000999')), /claims 1: .* another account number/],
  'another charge': [
    sql(`update claims set amount = '1.00' ${SECOND_CLAIM}`),
    'is for 250.00, but the ledger has 1.00',
  ],
  'a wrong CTR': [
    block(1, (it) => overwrite(it, 169, '000000009')),
    /block-totals 1: .* its CTR has \d+ records and 9 units/,
  ],
  'a wrong CTR17': [block(1, (it) => overwrite(it, 126, '7')), 'block-totals 1: block 1-1 has another CTR17'],
  'wrong records in the ledger': [
    sql('update blocks set records = 1 where file_id = 2'),
    /block-totals 2: .* the ledger has 1 rec/,
  ],
  "a system's block with other totals": [
    sql('update blocks set records = 1 where file_id = 3'),
    'block-totals 3: block 1 has',
  ],
  'a payment gone from an 835': [
    (it) => it.forgeOutput(3, 'x12', (text) => text.replace(/CLP\*[^~]*~/, '')),
    'block-totals 3: the 835 of block 1 has 5 payments, but the ledger has 6',
  ],
  "a file's wrong total": [
    sql('update files set accepted_units = 3 where id = 1'),
    /file-totals 1: .* accepted 3 units/,
  ],
  'another charge in an 837': [
    (it) => it.forgeOriginal(1, (text) => text.replace('*152.75*', '*152.76*')),
    /file-totals 1: .* the original has 3 units for 689.39/,
  ],
  'another charge in a batch': [
    (it) => it.forgeOriginal(2, (text) => text.replace('DU443{', 'DU444{')),
    /file-totals 2: .* the original has/,
  ],
  'no delivery': [
    sql("delete from deliveries where mailbox = 'mcs'"),
    'delivery 1: block 1-1 is open, but has no delivery to mcs',
  ],
  'a repeated claim number': [
    sql("update claims set control_number = '77' where file_id = 1 and accepted = 1"),
    'repeat 1: claim control number 77 is used more than once',
  ],
  'two transmissions with one number': [
    sql("update claims set control_number = '77' where file_id = 2"),
    'repeat 2: claim control number 77 is used more than once',
  ],
  'a repeated CTR17': [
    sql("update blocks set tracking_id = '1-1' where file_id = 2"),
    'repeat 2: CTR17 1-1 is used more than once, first in file 1',
  ],
  'a repeated ISA13': [
    (it) => it.forgeOutput(3, 'x12', (text) => overwrite(text, 90, '000000001')),
    'repeat 3: ISA13 000000001 of output',
  ],
  'a file that the ledger has lost': [
    (it) =>
      cpSync(dirname(it.originalPath(1)), it.path(`var/archive/2026-01-01/${'a'.repeat(20)}`), { recursive: true }),
    "unknown-file null: the archive's folder 2026-01-01/aaaa",
  ],
};

test.each(Object.entries(DAMAGE))('verify finds %s, and names no patient', (_, [damage, expected]) => {
  const site = usedSite();
  damage(site);
  const { agrees, differences } = site.json('verify', 1);
  const text = differences.map(({ check, fileId, message }) => `${check} ${fileId}: ${message}`).join('\n');
  expect(agrees).toBe(false);
  expect(text).toMatch(expected);
  expect(text).not.toMatch(/BB-000|PATEL|1010000000/);
});

test('a healthy site agrees, and a difference is printed with its file', () => {
  const site = usedSite();
  expect(site.json('verify')).toMatchObject({
    agrees: true,
    checked: { files: 3, blocks: 3, recounted: 2 },
    differences: [],
  });
  expect(site.run('verify').stdout).toContain('The archive and the ledger agree.');
  rmSync(site.originalPath(2));
  expect(site.run('verify')).toMatchObject({
    status: 1,
    stdout: expect.stringContaining('file 2: the original is missing'),
  });
});

test('split, held, replayed, dismissed, test and resubmitted blocks agree', () => {
  const site = operatorSite(CONFIG.replace('"276"] }', '"276"], drop: { maxBytes: 10000 } }'));
  site.send(claims(1, { claims: 12 }));
  site.send(claims(2, { kind: '837I' }));
  site.send(claims(3, { kind: '837I' }));
  site.send(claims(4).replace('*0*P*', '*0*T*'));
  site.send(claims(5, { kind: '276' }), 'not EDI', claims(6).slice(0, 900));
  site.json('resubmit 1-1');
  site.json('dismiss 3 --reason wrong');
  expect(site.json('verify').checked.claims).toBe(21);
  site.configure(WITH_FISS);
  site.json('replay 2');
  const states = site.sql('select state from blocks where file_id between 2 and 4 order by file_id');
  expect(new Set(states.map(({ state }) => state))).toEqual(new Set(['open', 'dismissed', 'test']));
  expect(site.json('verify').checked.blocks).toBeGreaterThan(6);
});

test('after a restore, a receipt or a dismissal stands in for the delivery that was lost', () => {
  const site = operatorSite();
  site.work();
  site.json('backup copy');
  site.send(claims(1));
  site.send(claims(2));
  const receipt = receiptFor(site.read('outbound/mcs/00000001-1.flat'));
  for (const id of [1, 2]) site.remove(`outbound/mcs/0000000${id}-1.flat`);
  site.eraseLedger();
  site.json('restore copy', 1);
  site.drop('mcs', 'receipt', receipt);
  site.work();
  site.json('dismiss 2 --reason arrived');
  expect(site.sql('select state from blocks order by file_id')).toEqual([
    { state: 'receipted' },
    { state: 'dismissed' },
  ]);
  expect(site.json('verify').checked.claims).toBe(6);
});

test('ISA13 may start again after 999,999,999', () => {
  const site = usedSite();
  site.forgeOutput(1, '277ca', (text) => overwrite(text, 90, '999999999'));
  site.forgeOutput(3, 'x12', (text) => overwrite(text, 90, '000000001'));
  expect(site.json('verify').agrees).toBe(true);
});

test('work in progress, and a purge that was killed, are no difference', () => {
  const site = usedSite();
  const [unread, purged] = ['a', 'b'].map((char) => char.repeat(20));
  for (const name of ['.nodes/1/run-1/x', `2026-01-01/${unread}/original`, `2026-01-01/${purged}/run-1/x`, 'README']) {
    mkdirSync(dirname(site.path(`var/archive/${name}`)), { recursive: true });
    writeFileSync(site.path(`var/archive/${name}`), 'x');
  }
  site.sql('insert into purges (token) values (?)', `2026-01-01-${purged}`);
  expect(site.json('verify').agrees).toBe(true);
});

test("fields are read where the site's layouts put them", () => {
  const site = operatorSite(`${CONFIG}layouts: layouts\n`);
  mkdirSync(site.path('layouts'));
  writeFileSync(site.path('layouts/837p.layout'), 'REF\n  REF01 29/3 derived\n  REF02 40/50 derived\n');
  site.send(claims(1));
  expect(site.json('verify').checked.claims).toBe(3);
});

test('the site of format 1 agrees', () => {
  const site = operatorSite();
  cpSync('test/fixtures/format-1', site.path('var'), { recursive: true });
  site.configure(readFileSync('test/fixtures/format-1/claimgate.yaml', 'utf8'));
  if (ON_POSTGRES) site.json('move-ledger var/ledger.db');
  expect(site.json('verify').checked).toEqual({ files: 7, outputs: 16, blocks: 4, claims: 22, recounted: 3 });
});

test('verify agrees while a gateway is at work', async () => {
  const site = operatorSite();
  await site.serve();
  for (let seed = 1; seed <= 10; seed++) {
    site.drop('demo', '.upload', claims(seed, { claims: 200 }));
    renameSync(site.path('inbound/demo/.upload'), site.path(`inbound/demo/${seed}.edi`));
    expect(site.json('verify').differences).toEqual([]);
  }
  await until(() => expect(site.json('verify').checked.claims).toBe(2000));
});

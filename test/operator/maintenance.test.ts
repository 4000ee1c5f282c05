import { appendFileSync, existsSync, readdirSync, statSync, writeFileSync } from 'node:fs';
import { hostname } from 'node:os';
import { setTimeout as sleep } from 'node:timers/promises';
import { expect, test } from 'vitest';
import { LASTING_TABLES } from '../../src/ledger/migrations.js';
import { ON_POSTGRES } from '../support/ledger.js';
import { CONFIG, claims, operatorSite, until } from '../support/operator.js';

const numbersOf = (site) => ({
  claims: site
    .sql('select control_number from claims where accepted = 1 order by file_id, ordinal')
    .map((it) => it.control_number),
  envelopes: site.sql('select number from envelopes order by number').map((it) => it.number),
  files: site.sql('select id from files order by id').map((it) => it.id),
});

test('a backup of a running gateway restores, and no number is given out twice', async () => {
  const site = operatorSite();
  site.send(claims(1));
  const story = site.json('show 1');
  const stop = await site.serve();
  expect(site.json('status')).toMatchObject({ running: true, nodes: ON_POSTGRES ? [{ host: hostname() }] : [] });
  expect(site.json('backup copy')).toMatchObject({ files: 1 + story.outputs.length, damaged: [] });
  const modes = readdirSync(site.path('copy'), { recursive: true }).map(
    (it) => statSync(site.path(`copy/${it}`)).mode & 0o077,
  );
  expect(new Set(modes)).toEqual(new Set([0]));
  expect(site.refusal('backup copy')).toContain('is not empty');
  expect(site.refusal('restore copy')).toContain('a gateway is running');
  site.drop('demo', 'later.edi', claims(2));
  await until(() => expect(site.list('outbound/mcs')).toContain('00000002-1.flat'));
  await stop();
  expect(site.refusal('restore copy')).toContain('overwrites nothing');

  const kept = { claims: 3, envelopes: site.sql('select * from envelopes where file_id = 1').length, files: 1 };
  const given = numbersOf(site);
  // The second restore of one backup must clear the first one's numbers too.
  for (const seed of [3, 4]) {
    site.eraseLedger();
    site.remove('var');
    // With the archive gone, only the backup's age tells the restores apart: each second clears 15 envelopes.
    await sleep(1000);
    site.json('restore copy');
    site.send(claims(seed));
    for (const [kind, numbers] of Object.entries(numbersOf(site))) {
      const fresh = numbers.slice(kept[kind]);
      expect(fresh.length).toBeGreaterThan(0);
      expect(fresh.filter((it) => given[kind].includes(it))).toEqual([]);
      given[kind].push(...fresh);
    }
  }
  expect(site.json('show 1')).toEqual(story);
  expect(site.run(`claim ${given.claims[0]} --x12`).stdout).toMatch(/^ISA.*IEA/);
});

test('work that was waiting in a backup is neither lost nor doubled', () => {
  const site = operatorSite();
  site.send(claims(1) + claims(2) + claims(3) + claims(4));
  site.send(claims(5, { sender: 'NEWCOMER' }));
  // As at the backup: four deliveries and a replay wait. Since then one is still staged, one is there, and two are gone.
  site.sql("update deliveries set state = 'pending' where mailbox = 'mcs'");
  site.sql("update deliveries set state = 'staged', staged_as = '.claimgate-staged-01' where name = '00000001-1.flat'");
  site.sql('update files set pending = 1 where id = 2');
  site.json('backup copy');
  writeFileSync(site.path('outbound/mcs/.claimgate-staged-01'), site.read('outbound/mcs/00000001-1.flat'), 'latin1');
  for (const block of [1, 3, 4]) site.remove(`outbound/mcs/00000001-${block}.flat`);
  site.eraseLedger();

  const { held, inDoubt } = site.json('restore copy', 1);
  expect([held, inDoubt.map(({ name }) => name)]).toEqual([[2], ['00000001-3.flat', '00000001-4.flat']]);
  site.work();
  expect(site.list('outbound/mcs')).toEqual(['00000001-1.flat', '00000001-2.flat']);
  expect(site.json('status', 1)).toMatchObject({ held: [{ id: 2, hold: 'restored' }], inDoubt });
  expect(site.refusal('resubmit 1-3')).toContain('is in doubt');

  site.json(`resolve ${inDoubt[0].id} --arrived`);
  site.json(`resolve ${inDoubt[1].id} --send`);
  expect(site.refusal(`resolve ${inDoubt[1].id} --send`)).toContain('is not in doubt');
  expect(site.list('outbound/mcs')).toEqual(['00000001-1.flat', '00000001-2.flat', '00000001-4.flat']);
  expect(site.json('replay 2', 1).file).toMatchObject({ state: 'done', verdict: 'rejected' });
  site.json('status');
});

test('damage is reported by backup, and refused by restore before it writes anything', () => {
  const site = operatorSite();
  site.send(claims(1));
  const { original, outputs } = site.json('show 1');
  appendFileSync(original, ' ');
  site.remove(`var/archive/${outputs[0].path}`);
  expect(site.json('backup copy', 1).damaged.map(({ fault }) => fault)).toEqual(['changed', 'missing']);

  site.eraseLedger();
  site.remove('var');
  appendFileSync(site.path(`copy/archive/${outputs[1].path}`), ' ');
  expect(site.refusal('restore copy')).toContain('fails its SHA-256');
  expect(site.list().includes('var') ? site.list('var').filter((name) => !name.endsWith('.lock')) : []).toEqual([]);
  site.remove('copy/backup.json');
  expect(site.refusal('restore copy')).toContain('is not a finished backup');
});

test('purge removes what is old and settled, and spares the rest', () => {
  const site = operatorSite();
  site.send(claims(1));
  site.send(claims(2));
  site.send(claims(3, { kind: '837I' }));
  site.receipt('mcs', '00000001-1.flat');
  const { original } = site.json('show 1');
  expect(site.refusal('purge --older-than 183')).toContain('at least six months');
  expect(site.json('purge --older-than 0 --force')).toMatchObject({
    files: 0,
    spared: { duplicateWindow: 2, open: 1, held: 1 },
  });

  const old = new Date(Date.now() - 200 * 86_400_000).toISOString();
  site.sql(`update files set received_at = '${old}'`);
  site.configure(`duplicateWindowDays: 0\n${CONFIG}`);
  const spared = () => site.json('purge --older-than 184 --dry-run').spared;
  expect(spared()).toEqual({ sentSince: 1, open: 1, held: 1 });
  site.sql(`update blocks set sent_at = '${old}'`);
  expect(spared()).toEqual({ dayNotClosed: 1, open: 1, held: 1 });
  site.json('close-day');
  site.sql('update deliveries set in_doubt = 1 where id = 1');
  expect(spared()).toEqual({ undelivered: 1, open: 1, held: 1 });
  site.sql('update deliveries set in_doubt = 0');

  const [{ account }] = site.sql('select account from claims where file_id = 1');
  expect(site.json('purge --older-than 184')).toMatchObject({ files: 2, units: 3 });
  expect(existsSync(original)).toBe(false);
  if (!ON_POSTGRES) expect(site.read('var/ledger.db')).not.toContain(account);
  expect(site.sql('select id from files order by id')).toEqual([{ id: 2 }, { id: 3 }]);
  const tables = LASTING_TABLES.filter(([, columns]) => /\bfile_id /.test(columns));
  for (const [name] of tables) expect(site.sql(`select * from ${name} where file_id in (1, 4)`)).toEqual([]);
  expect(site.json('backup copy').damaged).toEqual([]);
});

test('a purge finishes the one that was killed before it', () => {
  const site = operatorSite();
  site.send(claims(1));
  const { original } = site.json('show 1');
  site.sql('insert into purges select token from files');
  site.sql('delete from files');
  site.json('purge --older-than 365');
  expect([existsSync(original), site.sql('select * from purges')]).toEqual([false, []]);
});

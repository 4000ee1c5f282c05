// A ledger goes from SQLite to PostgreSQL by move-ledger, and back by a backup.
import { cpSync, readFileSync } from 'node:fs';
import { afterAll, expect, onTestFinished, test } from 'vitest';
import { LASTING_TABLES } from '../../src/ledger/migrations.js';
import { NODES } from '../../src/ledger/nodes-tables.js';
import { openLedger } from '../../src/ledger/open.js';
import { lockMaintenance } from '../../src/ledger/postgres.js';
import { insertRows, recordEvent } from '../../src/ledger/records.js';
import { claims, operatorSite } from '../support/operator.js';
import { startPostgres } from './support/postgres.js';

const FIXTURE = 'test/fixtures/format-1';
const CONFIG = readFileSync(`${FIXTURE}/claimgate.yaml`, 'utf8');
const MOVE = 'move-ledger var/ledger.db';

const postgres = await startPostgres();
afterAll(() => postgres.close());

async function open(location) {
  const ledger = await openLedger(location);
  onTestFinished(() => ledger.destroy());
  return ledger;
}

async function contentsOf(ledger) {
  const contents = {};
  for (const [table, , key = 'id'] of LASTING_TABLES)
    contents[table] = await key
      .split(' ')
      .reduce((query, column) => query.orderBy(column), ledger.selectFrom(table).selectAll())
      .execute();
  return contents;
}

async function oldSite() {
  const site = operatorSite(CONFIG);
  cpSync(FIXTURE, site.path('var'), { recursive: true });
  const url = await postgres.createDatabase();
  return { ...site, url, use: (database) => site.configure(`${CONFIG}database: ${database}\n`) };
}

test('every row is moved, no id is used again, and the old ledger is refused', async () => {
  const site = await oldSite();
  const old = await open(site.location);
  const copied = new Set([...LASTING_TABLES, ...NODES.tables].map(([table]) => table));
  const others = (await old.introspection.getTables()).filter(({ name }) => !copied.has(name));
  expect(others.map(({ name }) => name)).toEqual(['sessions']);
  await recordEvent(old, null, 'odd text', 'a\0b \\u0000 "é" \\ 😀');
  const keys = Array.from({ length: 4500 }, (_, at) => ({ key: `${'aB_'[at % 3]}${at}`, file_id: 2, seen_at: '' }));
  await insertRows(old, 'fingerprints', keys);
  // As if the later files had been purged.
  site.sql("update sqlite_sequence set seq = 40 where name = 'files'");
  const before = await contentsOf(old);

  site.use(site.url);
  expect(site.refusal('status')).toMatch(/no ledger at postgres:\/\/127.0.0.1:\d+\/ledger\d+;/);
  const { stdout } = site.run(MOVE);
  expect(stdout).toMatch(/files +7 +received_amount 18,738.23, accepted_amount 18,738.23/);
  expect(stdout).not.toContain(new URL(site.url).password);
  const after = await contentsOf(await open(site.url));
  expect(site.json('backup copy').damaged).toEqual([]);
  expect(await contentsOf(await open(site.path('copy/ledger.db')))).toEqual(after);
  expect(after.events.pop()).toMatchObject({ action: 'moved' });
  expect(after).toEqual(before);
  site.send(claims(1));
  expect(site.list('outbound/mcs')).toEqual(['00000041-1.flat']);

  const upkeep = await lockMaintenance(site.url);
  expect(site.refusal('purge --older-than 365')).toContain('a backup or a purge is running');
  await upkeep.release();
  site.json('backup later');
  site.use('var/back.db');
  expect(site.json('restore later').nextFileId).toBeGreaterThan(1_000_041);
  expect(site.json('show 41').file.accepted.units).toBe(3);

  await expect(recordEvent(old, null, 'late')).rejects.toThrow('has been moved');
  site.use(await postgres.createDatabase());
  expect(site.refusal(MOVE)).toContain('was moved to postgres://');
  site.configure(CONFIG);
  expect(site.refusal('run --once')).toContain('was moved to postgres://');
});

test('a move is refused, or finished by the next, and never leaves two ledgers in use', async () => {
  const site = await oldSite();
  const query = (text) => postgres.query(site.url, text);
  expect(site.refusal(MOVE)).toContain('set this to the PostgreSQL database');
  const stop = await site.serve();
  cpSync(site.path('claimgate.yaml'), site.path('old.yaml'));
  site.use(site.url);
  expect(site.refusal(MOVE)).toContain('a gateway is running');
  await stop();
  expect(site.refusal('move-ledger missing.db')).toContain('there is no ledger at missing.db');
  await recordEvent(await open(site.url), null, 'its own');
  expect(site.refusal(MOVE)).toContain('holds a ledger already');

  await query(`delete from events;
    create function spoil() returns trigger language plpgsql as 'begin new.paid = ''0.01''; return new; end';
    create trigger spoil before insert on claims for each row execute function spoil()`);
  expect(site.refusal(MOVE)).toMatch(/the table claims has .* and its copy .*paid 0\.\d\d/);
  expect(site.json('files --config old.yaml').files).toHaveLength(7);

  // The commit itself fails, after the old ledger was marked.
  await query(`drop trigger spoil on claims;
    create function stop() returns trigger language plpgsql as 'begin raise ''stopped''; end';
    create constraint trigger stop after insert on users initially deferred for each row execute function stop()`);
  expect(site.run(MOVE).status).not.toBe(0);
  expect(await query('select id from files')).toEqual([]);
  expect(site.refusal('files --config old.yaml')).toContain('run "claimgate move-ledger" again');
  await query('drop trigger stop on users');
  expect(site.json(MOVE).tables).toContainEqual({ table: 'users', rows: 1, amounts: {} });

  // As after a kill between the commit and the last mark.
  site.sql('update moved set finished = 0');
  expect(site.json(MOVE).tables).toEqual([]);
  expect(site.json('files').files).toHaveLength(7);
  expect(site.refusal('files --config old.yaml')).toContain('was moved to');
});

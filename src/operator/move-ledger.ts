// Moves a SQLite ledger into the configuration's PostgreSQL database. The old one is marked before the new one is
// committed, so a kill never leaves two that can be used, and the same command finishes the move.
import { randomUUID } from 'node:crypto';
import { stat } from 'node:fs/promises';
import { type Config, ledgerLocation } from '../config/config.js';
import { UsageError } from '../core/errors.js';
import { copyLedger, isEmpty, type TableTotals, takeWhole } from '../ledger/copy.js';
import { isPostgresUrl, showLocation } from '../ledger/engine.js';
import { beginMove, describeMove, finishMove, readMove } from '../ledger/moved.js';
import { connectLedger, migrate, openLedger } from '../ledger/open.js';
import { recordEvent } from '../ledger/records.js';
import type { Ledger } from '../ledger/schema.js';
import { ignoring } from '../transport/durable.js';
import { liveNodes } from './live-nodes.js';
import { whileStopped } from './locks.js';

export interface MoveReport {
  readonly from: string;
  readonly to: string;
  /** The same in both. Empty if an earlier run had copied and checked them. */
  readonly tables: readonly TableTotals[];
}

export async function moveLedger(config: Config, path: string, actor: string): Promise<MoveReport> {
  const url = ledgerLocation(config);
  if (path.includes('://'))
    throw new UsageError('name the SQLite file; the URL goes in the configuration, as "database"');
  if (!isPostgresUrl(url)) throw config.refuse(['database'], 'set this to the PostgreSQL database to move to');
  const file = await stat(path).catch(ignoring('ENOENT', 'ENOTDIR'));
  if (!file?.isFile() || file.size === 0) throw new UsageError(`there is no ledger at ${path}`);
  const report = { from: path, to: showLocation(url) };
  return whileStopped(path, async () => {
    const source = await connectLedger(path);
    let target: Ledger | undefined;
    try {
      const earlier = await readMove(source);
      if (earlier && (earlier.finished || earlier.target !== report.to))
        throw new UsageError(describeMove(path, earlier));
      await migrate(source, path);
      target = await openLedger(url);
      const token = earlier?.token ?? randomUUID();
      const detail = `from SQLite, as move ${token}`;
      const tables = await target.transaction().execute(async (to) => {
        await takeWhole(to);
        if (earlier && (await hasEvent(to, detail))) return [];
        await refuseUnlessUnused(to, report.to);
        return source.transaction().execute(async (from) => {
          const copied = await copyLedger(from, to);
          await recordEvent(to, null, 'moved', detail, actor);
          if (!earlier) await beginMove(from, report.to, token);
          return copied;
        });
      });
      await finishMove(source);
      return { ...report, tables };
    } finally {
      await Promise.all([source.destroy(), target?.destroy()]);
    }
  });
}

async function hasEvent(ledger: Ledger, detail: string): Promise<boolean> {
  const events = ledger.selectFrom('events').select('id').where('file_id', 'is', null).where('detail', '=', detail);
  return (await events.executeTakeFirst()) !== undefined;
}

export async function refuseUnlessUnused(ledger: Ledger, name: string): Promise<void> {
  if ((await liveNodes(ledger)).length > 0) throw new UsageError(`a gateway is running on ${name}; stop it first`);
  // A gateway that started and did no work leaves only these. The caller's transaction puts them back on a refusal.
  await ledger.deleteFrom('bindings').execute();
  if (!(await isEmpty(ledger)))
    throw new UsageError(`${name} holds a ledger already, and claimgate overwrites nothing; create an empty database`);
}

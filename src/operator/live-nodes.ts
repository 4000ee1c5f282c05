import { engineOf } from '../ledger/engine.js';
import { databaseTime, readNodes, SILENCE_MS } from '../ledger/nodes/nodes.js';
import type { Ledger } from '../ledger/schema.js';

export interface NodeView {
  readonly id: number;
  readonly host: string;
  readonly pid: number;
  /** Its last heartbeat. */
  readonly seenAt: string;
}

/** The last node to die has no other to evict it, so its row is judged by its age. A SQLite ledger has no nodes. */
export async function liveNodes(ledger: Ledger): Promise<NodeView[]> {
  if (engineOf(ledger) === 'sqlite') return [];
  const since = (await databaseTime(ledger)).getTime() - SILENCE_MS;
  return (await readNodes(ledger))
    .filter(({ evicted, seen_at }) => !evicted && seen_at > since)
    .map(({ id, host, pid, seen_at }) => ({ id, host, pid, seenAt: new Date(seen_at).toISOString() }));
}

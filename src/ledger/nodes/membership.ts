// One identity among a ledger's nodes, and the connections that speak for it.
import type { Client, ClientBase } from 'pg';
import { connectLedger } from '../open.js';
import { cleanError } from '../postgres-pool.js';
import type { Ledger } from '../schema.js';
import { type Heartbeat, type LifeCheck, startHeartbeat } from './heartbeat.js';
import { STATEMENTS } from './nodes.js';

/**
 * It ends with the first connection that it loses. A commit may have been on its way there, and only eviction makes
 * sure that it has either happened or never will. So while it lasts, a failed commit is one that did not happen.
 */
export class Membership {
  private readonly ending = new AbortController();
  private readonly clients = new Set<ClientBase>();
  private readonly ledgers: Ledger[] = [];
  private heartbeat!: Heartbeat;

  private constructor(private readonly url: string) {}

  static async begin(url: string, check: LifeCheck): Promise<Membership> {
    const membership = new Membership(url);
    membership.heartbeat = await startHeartbeat(url, check, (error) => membership.end(error));
    return membership;
  }

  get id(): number {
    return this.heartbeat.id;
  }

  get ended(): AbortSignal {
    return this.ending.signal;
  }

  setHangMs(hangMs: number): void {
    this.heartbeat.setHangMs(hangMs);
  }

  /** A handle that works only while the membership lasts. `unsynced` is for rows that matter no longer than that. */
  async connect(commits: 'durable' | 'unsynced'): Promise<Ledger> {
    const ledger = await connectLedger(this.url, {
      applicationName: `claimgate node ${this.id}`,
      onConnect: async (client) => {
        this.ended.throwIfAborted();
        this.clients.add(client);
        client.on('error', (error) => this.end(cleanError(error))).on('end', () => this.clients.delete(client));
        if (commits === 'unsynced') await client.query('set synchronous_commit = off');
        await client.query(STATEMENTS.mark, [this.id]);
        if ((await client.query(STATEMENTS.admit, [this.id])).rowCount === 0)
          this.end(cleanError(new Error('this node was evicted')));
        this.ended.throwIfAborted();
      },
    });
    this.ledgers.push(ledger);
    return ledger;
  }

  /** Statements in flight fail at once, even if the server is out of reach. */
  end(cause: unknown): void {
    if (this.ended.aborted) return;
    this.ending.abort(cause);
    for (const client of this.clients) (client as Client).connection.stream.destroy();
    void this.heartbeat.stop();
  }

  async close(): Promise<void> {
    await Promise.all(this.ledgers.map((ledger) => ledger.destroy()));
    await this.heartbeat.stop();
  }
}

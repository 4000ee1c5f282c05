// A node's heartbeat has a thread and a connection to itself, so that no long job or busy event loop can stop it.
import { once } from 'node:events';
import { hostname } from 'node:os';
import { Worker } from 'node:worker_threads';
import { cleanError } from '../postgres-pool.js';
import { STATEMENTS } from './nodes.js';

const BEAT_MS = 1000;
/** Shorter than the silence for which a node is evicted. */
const ANSWER_MS = 10_000;

/** Posts the node's id, and later the error that ends it. It is text so that it loads nothing but the driver. */
const THREAD = `
import { createRequire } from 'node:module';
import { setTimeout as sleep } from 'node:timers/promises';
import { parentPort, workerData } from 'node:worker_threads';
const { from, config, statements, identity } = workerData;
const client = new (createRequire(from)('pg').Client)(config);
const fail = ({ code, message, severity }) => parentPort.postMessage({ code, message, severity });
try {
  await client.on('error', fail).connect();
  const [{ id }] = (await client.query(statements.join, identity)).rows;
  // Only now, or a crash of the server could forget the id and give it out again.
  await client.query('set synchronous_commit = off');
  parentPort.postMessage(id);
  do await sleep(${BEAT_MS});
  while ((await client.query(statements.beat, [id])).rowCount === 1);
  fail({ message: 'this node was evicted' });
} catch (error) {
  fail(error);
}`;

export interface Heartbeat {
  readonly id: number;
  stop(): Promise<unknown>;
}

/** Joins the ledger's nodes. */
export async function startHeartbeat(url: string, onLost: (error: unknown) => void): Promise<Heartbeat> {
  const config = {
    connectionString: url,
    application_name: 'claimgate heartbeat',
    connectionTimeoutMillis: ANSWER_MS,
    query_timeout: ANSWER_MS,
  };
  const thread = new Worker(new URL(`data:text/javascript,${encodeURIComponent(THREAD)}`), {
    workerData: { from: import.meta.url, config, statements: STATEMENTS, identity: [hostname(), process.pid] },
  });
  const [first] = await once(thread, 'message');
  if (typeof first !== 'number') {
    await thread.terminate();
    throw cleanError(first);
  }
  thread.on('message', (error) => onLost(cleanError(error))).on('error', onLost);
  return { id: first, stop: () => thread.terminate() };
}

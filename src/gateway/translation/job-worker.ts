// The entry of a worker thread that runs one job.
import { parentPort, workerData } from 'node:worker_threads';
import { runWithEnrolment } from './enrolment-job.js';
import type { Job } from './job.js';
import type { RowBatch } from './row-notes.js';
import { TICK_MS } from './watchdog.js';

const { job, room, quiet } = workerData as { readonly job: Job; readonly room: Int32Array; readonly quiet: Int32Array };

const showLife = (): void => void Atomics.store(quiet, 0, 0);
setInterval(showLife, TICK_MS).unref();

/** `room` counts the batches that the ledger may still fall behind by. */
function handOver(batch: RowBatch): void {
  // To wait for the ledger is not to be stuck.
  do showLife();
  while (Atomics.wait(room, 0, 0, TICK_MS) !== 'not-equal');
  Atomics.sub(room, 0, 1);
  parentPort?.postMessage(batch);
}

parentPort?.postMessage(await runWithEnrolment(job, handOver));

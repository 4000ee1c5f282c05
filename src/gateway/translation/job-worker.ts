// The entry of a worker thread that runs one job.
import { parentPort, workerData } from 'node:worker_threads';
import type { ClaimBatch } from './claim-notes.js';
import { runWithEnrolment } from './enrolment-job.js';
import type { Job } from './job.js';

const { job, room } = workerData as { readonly job: Job; readonly room: Int32Array };

/** `room` counts the batches that the ledger may still fall behind by. */
function handOver(batch: ClaimBatch): void {
  while (Atomics.load(room, 0) === 0) Atomics.wait(room, 0, 0);
  Atomics.sub(room, 0, 1);
  parentPort?.postMessage(batch);
}

parentPort?.postMessage(await runWithEnrolment(job, handOver));

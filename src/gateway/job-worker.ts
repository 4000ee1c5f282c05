// The entry of a worker thread that runs one job.
import { parentPort, workerData } from 'node:worker_threads';
import type { Job } from './job.js';
import { runJob } from './run-job.js';

parentPort?.postMessage(await runJob(workerData as Job));

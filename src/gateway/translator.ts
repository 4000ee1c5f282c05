import { Worker } from 'node:worker_threads';
import type { Job, JobResult } from './job.js';
import { runJob } from './run-job.js';

/** A smaller file is translated in less time than a thread takes to start. */
export const LARGE_FILE_BYTES = 1024 * 1024;

/** Runs a job, in a thread of its own if the file is large, so that the gateway stays responsive. */
export function translateFile(job: Job, bytes: number, stop: AbortSignal): Promise<JobResult> {
  stop.throwIfAborted();
  if (bytes < LARGE_FILE_BYTES) return runJob(job);
  return new Promise((resolve, reject) => {
    const worker = new Worker(new URL('./job-worker.js', import.meta.url), { workerData: job });
    // Nothing of the job is committed, so the next start does it again.
    const terminate = (): void => void worker.terminate();
    stop.addEventListener('abort', terminate);
    worker.once('message', resolve).once('error', reject);
    worker.once('exit', () => {
      stop.removeEventListener('abort', terminate);
      reject(stop.reason ?? new Error('the worker ended without a result'));
    });
  });
}

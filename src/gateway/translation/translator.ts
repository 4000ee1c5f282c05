import { on } from 'node:events';
import { open, readdir } from 'node:fs/promises';
import { join } from 'node:path';
import { setTimeout } from 'node:timers/promises';
import { Worker } from 'node:worker_threads';
import { ignoring } from '../../transport/durable.js';
import { LARGE_FILE_BYTES } from '../scheduling/lanes.js';
import type { Job, JobResult } from './job.js';
import type { RowBatch, RowsAhead } from './row-notes.js';
import { Watchdog } from './watchdog.js';

const BATCHES_IN_FLIGHT = 8;
/** A translation's objects are short-lived, so a small nursery costs no time. */
const YOUNG_HEAP_MB = 12;
const WRITE_BACK_MS = 100;
const WRITE_BACK_BYTES = 8 * 1024 * 1024;

/** Runs a job, in a thread of its own if the file is large, so that the gateway stays responsive. */
export async function translateFile(
  job: Job,
  bytes: number,
  stop: AbortSignal,
  ahead: RowsAhead,
  hangMs: number,
): Promise<JobResult> {
  stop.throwIfAborted();
  if (bytes < LARGE_FILE_BYTES) return (await import('./enrolment-job.js')).runWithEnrolment(job);
  const ended = new AbortController();
  const [translation, writing] = await Promise.allSettled([
    runInThread(job, stop, ahead, hangMs).finally(() => ended.abort()),
    writeBack(job.folder, ended.signal),
  ]);
  // The system reports a failed write only once, so the job's own sync may have passed after this one failed.
  if (writing.status === 'rejected') throw writing.reason;
  if (translation.status === 'rejected') throw translation.reason;
  return translation.value;
}

async function runInThread(job: Job, stop: AbortSignal, ahead: RowsAhead, hangMs: number): Promise<JobResult> {
  const room = new Int32Array(new SharedArrayBuffer(4)).fill(BATCHES_IN_FLIGHT);
  const watchdog = new Watchdog(hangMs);
  const signal = AbortSignal.any([stop, watchdog.signal]);
  const worker = new Worker(new URL('./job-worker.js', import.meta.url), {
    workerData: { job, room, quiet: watchdog.quiet },
    resourceLimits: { maxYoungGenerationSizeMb: YOUNG_HEAP_MB },
  });
  // `messages` stops listening at an abort, and the thread may yet fail, as it does if its folder was cleared away.
  worker.on('error', () => undefined);
  let added = false;
  try {
    const messages = on(worker, 'message', { signal, close: ['exit'] });
    for await (const [message] of messages as AsyncIterable<[RowBatch | JobResult]>) {
      if ('report' in message) return message;
      await ahead.add(message);
      added = true;
      Atomics.add(room, 0, 1);
      Atomics.notify(room, 0);
      await new Promise(setImmediate);
    }
    throw new Error('the worker ended without a result');
  } catch (error) {
    await worker.terminate();
    // Nothing of the job is committed, so the next start does it again.
    stop.throwIfAborted();
    if (added) await ahead.takeBack();
    watchdog.signal.throwIfAborted();
    throw error;
  } finally {
    watchdog.stop();
  }
}

/** Sends large outputs to the disk as they grow, so that the job's own sync finds little left to do. */
async function writeBack(folder: string, ended: AbortSignal): Promise<void> {
  while (await setTimeout(WRITE_BACK_MS, true, { signal: ended }).catch(() => false)) {
    for (const name of (await readdir(folder).catch(ignoring('ENOENT'))) ?? []) {
      if (ended.aborted) return;
      const file = await open(join(folder, name), 'r+').catch(ignoring('ENOENT'));
      try {
        if (file && (await file.stat()).size >= WRITE_BACK_BYTES) await file.datasync();
      } finally {
        await file?.close();
      }
    }
  }
}

// The entry of the thread that writes a large spool's full buffers to its file.
import { writeSync } from 'node:fs';
import { constants } from 'node:os';
import { workerData } from 'node:worker_threads';
import { CLOSED, ERRNO, QUEUED, READY, type Ring, SLOT_BYTES, SLOTS, WRITTEN } from './spool-ring.js';

const { fd, counters, places, data } = workerData as Ring;
const bytes = Buffer.from(data);

Atomics.store(counters, READY, 1);
for (let written = 0; ; written++) {
  while (Atomics.load(counters, QUEUED) === written) Atomics.wait(counters, QUEUED, written);
  if (Atomics.load(counters, QUEUED) === CLOSED) break;
  const slot = written % SLOTS;
  const [position, length] = places.subarray(slot * 2);
  try {
    for (let done = 0; done < length; )
      done += writeSync(fd, bytes, slot * SLOT_BYTES + done, length - done, position + done);
  } catch (error) {
    Atomics.compareExchange(counters, ERRNO, 0, (error as NodeJS.ErrnoException).errno ?? -constants.errno.EIO);
  }
  Atomics.store(counters, WRITTEN, written + 1);
  Atomics.notify(counters, WRITTEN);
}

// Preloaded into the built command. It sets the number of cores from CORES, holds the command until a writer thread
// is ready, so that load cannot decide who writes, and at the end prints how many buffers such threads took.
const threads = require('node:worker_threads');

if (threads.isMainThread) {
  const { READY, WRITTEN } = require('../../dist/core/spool-ring.js');
  const started = [];
  require('node:os').availableParallelism = () => Number(process.env.CORES);
  threads.Worker = class extends threads.Worker {
    constructor(entry, options) {
      if (process.env.NO_THREADS) throw new Error('threads are not allowed');
      super(entry, options);
      const { counters } = options.workerData;
      while (Atomics.load(counters, READY) === 0) Atomics.wait(counters, READY, 0, 5);
      started.push(counters);
    }
  };
  require('node:module').syncBuiltinESMExports();
  process.on('exit', () => console.log(started.reduce((sum, counters) => sum + counters[WRITTEN], 0)));
}

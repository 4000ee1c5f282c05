import { expect, test, vi } from 'vitest';
import { LARGE_FILE_BYTES } from '../../../src/gateway/scheduling/lanes.js';
import { translateFile } from '../../../src/gateway/translation/translator.js';
import { scratch } from '../../support/run.js';

const threads = vi.hoisted(() => []);
vi.mock('node:worker_threads', async () => {
  const { EventEmitter } = await import('node:events');
  class Worker extends EventEmitter {
    terminate = vi.fn();
    constructor() {
      super();
      threads.push(this);
      setImmediate(() => this.emit('message', { first: 1, json: '{}' }));
    }
  }
  return { Worker };
});

test('a thread that fails after a stop, while the ledger has a batch in hand, does not end the process', async () => {
  const stop = new AbortController();
  let isHeard: boolean;
  const add = async () => {
    stop.abort(new Error('evicted'));
    // An error that nothing listens for is thrown, and from a real thread nothing could catch it.
    isHeard = threads[0].emit('error', new Error('its folder has gone'));
  };
  const translation = translateFile(
    { folder: scratch() },
    LARGE_FILE_BYTES,
    stop.signal,
    { add, takeBack() {} },
    120_000,
  );
  await expect(translation).rejects.toThrow('evicted');
  expect(isHeard).toBe(true);
  expect(threads[0].terminate).toHaveBeenCalled();
});

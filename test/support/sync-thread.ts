import { MessageChannel, receiveMessageOnPort, SHARE_ENV, Worker } from 'node:worker_threads';

/** Gives a function that asks a thread and waits for its answer, so that a test need not await it. */
export function syncThread(url) {
  let thread = null;
  return (request) => {
    // Its output is not piped here, since a thread may replace its own streams.
    thread ??= new Worker(url, { env: SHARE_ENV, execArgv: [], stdout: true, stderr: true });
    thread.unref();
    const [{ port1, port2 }, done] = [new MessageChannel(), new Int32Array(new SharedArrayBuffer(4))];
    thread.postMessage({ ...request, port: port2, done }, [port2]);
    try {
      if (Atomics.wait(done, 0, 0, 60_000) !== 'timed-out') return receiveMessageOnPort(port1).message;
      void thread.terminate();
      thread = null;
      throw new Error(`no answer to ${request.text ?? request.args.join(' ')}`);
    } finally {
      port1.close();
    }
  };
}

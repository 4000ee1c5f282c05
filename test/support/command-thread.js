// Runs commands one after another for run.ts, so that their modules are loaded once and not for each.
import { Console } from 'node:console';
import fs from 'node:fs';
import { Readable, Writable } from 'node:stream';
import { parentPort } from 'node:worker_threads';
import { runProgram } from '../../dist/cli/program.js';

const setStream = (name, value) => Object.defineProperty(process, name, { value, configurable: true });
let printed;

function capture(name) {
  const write = (chunk, _, done) => {
    printed[name].push(Buffer.from(chunk));
    done();
  };
  setStream(name, new Writable({ write }));
}

// The gateway's log goes straight to the descriptor.
const { writeSync } = fs;
fs.writeSync = (fd, data, ...rest) => {
  if (fd !== 1) return writeSync(fd, data, ...rest);
  printed.stdout.push(Buffer.from(data));
  return Buffer.byteLength(data);
};

let request = null;

function answer(status) {
  request.port.postMessage({ status, stdout: Buffer.concat(printed.stdout), stderr: Buffer.concat(printed.stderr) });
  Atomics.store(request.done, 0, 1);
  Atomics.notify(request.done, 0);
}

// The test waits, and would never hear of the thread's end.
process.on('uncaughtException', (error) => {
  printed.stderr.push(Buffer.from(`uncaught: ${error.stack}`));
  answer('crashed');
});

parentPort.on('message', async (message) => {
  const { args, input } = message;
  request = message;
  printed = { stdout: [], stderr: [] };
  capture('stdout');
  capture('stderr');
  setStream('stdin', Readable.from(input?.length ? [Buffer.from(input)] : [], { objectMode: false }));
  globalThis.console = new Console(process.stdout, process.stderr);
  process.exitCode = 0;
  await runProgram(args);
  for (const signal of ['SIGINT', 'SIGTERM', 'SIGHUP']) process.removeAllListeners(signal);
  answer(process.exitCode);
});

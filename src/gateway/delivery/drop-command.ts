import { spawn } from 'node:child_process';
import { UsageError } from '../../core/errors.js';

/** No shell is involved. What the program prints may hold patient data, so it is not kept. */
export function runDropCommand([program, ...args]: readonly string[], cwd: string, timeoutMs: number): Promise<void> {
  return new Promise((resolve, reject) => {
    const fail = (what: string): void => reject(new UsageError(`the file was dropped, but its command ${what}`));
    // A process group of its own, so that a time-out also ends what a script has started.
    const child = spawn(program, args, { cwd, stdio: 'ignore', detached: true });
    const timer = setTimeout(() => {
      try {
        process.kill(-(child.pid as number), 'SIGKILL');
      } catch {
        child.kill('SIGKILL');
      }
      fail(`did not end within ${timeoutMs} ms`);
    }, timeoutMs);
    child.on('error', ({ code }: NodeJS.ErrnoException) => {
      clearTimeout(timer);
      fail(`could not be started (${code})`);
    });
    child.on('exit', (status, signal) => {
      clearTimeout(timer);
      if (status === 0) resolve();
      else fail(`ended with ${signal ?? `status ${status}`}`);
    });
  });
}

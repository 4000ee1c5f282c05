import { discardSpools } from '../../core/spool.js';

/** The signal is raised again, since process.exit would wait for a read from a silent pipe. */
export function dieOnSignals(): void {
  for (const signal of ['SIGINT', 'SIGTERM', 'SIGHUP'] as const) {
    process.once(signal, () => {
      discardSpools();
      process.kill(process.pid, signal);
    });
  }
}

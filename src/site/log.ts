// Logs hold ids, counts and codes. A file's name, a finding or an error's own message may hold patient data.
import { type Logger, pino, stdTimeFunctions } from 'pino';
import type { Config } from '../config/config.js';
import { UsageError } from '../core/errors.js';
import { LogOutput } from './log-output.js';

export type { Logger };

/** JSON lines on standard output. A log that cannot be written, as on a full disk or to a pipe that nobody reads, does not stop the work. */
export function openLog(level: Config['logLevel']): Logger {
  const stream = new LogOutput((lines) =>
    log.error({ lines }, 'lines of the log were dropped, since it could not be written'),
  );
  const log: Logger = pino(
    {
      level,
      base: undefined,
      timestamp: stdTimeFunctions.isoTime,
      formatters: { level: (label) => ({ level: label }) },
    },
    stream,
  );
  return log;
}

/** What went wrong, without the values or paths that its message may quote. */
export function describeError(error: unknown): string {
  if (error instanceof UsageError) return error.message;
  const { code, syscall, name, stack = '' } = error as NodeJS.ErrnoException;
  if (typeof code === 'string') return syscall ? `${code} in ${syscall}` : code;
  return `${name ?? 'error'} at ${/^ +at .*?([\w-]+\.[jt]s:\d+)/m.exec(stack)?.[1] ?? 'an unknown place'}`;
}

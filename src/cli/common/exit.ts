import { UsageError } from '../../core/errors.js';

export const EXIT_ACCEPTED = 0;
export const EXIT_REJECTED = 1;
export const EXIT_FAILURE = 2;

/** A wrong call or a system's error in plain words; anything else is a bug, and keeps its stack. */
export function describeFailure(error: unknown): string {
  if (error instanceof UsageError) return error.message;
  const { code, syscall, path, message, stack } = error as NodeJS.ErrnoException;
  if (code === undefined || syscall === undefined) return `internal error: ${stack ?? String(error)}`;
  const cause = /^\w+: ([^,]+)/.exec(message)?.[1] ?? message;
  return `cannot ${syscall === 'mkdir' ? 'make the folder' : syscall}${path ? ` ${path}` : ''}: ${cause} (${code})`;
}

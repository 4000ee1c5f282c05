import { userInfo } from 'node:os';

/** Who runs the command, for the record. */
export function actor(): string {
  try {
    return userInfo().username;
  } catch {
    // A container's user may have no name.
    return `uid ${process.getuid?.()}`;
  }
}

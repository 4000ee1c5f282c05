import { sftpTransport } from './sftp/transport.js';
import type { Transport } from './transport.js';

/** Every transport. Settings that choose none are read as the first one's. */
const TRANSPORTS: readonly Transport<object>[] = [sftpTransport];

/** The transport of a `push` or a `poll`. */
export function transportOf(settings: unknown): Transport<object> {
  return TRANSPORTS.find(({ chosenBy }) => chosenBy in Object(settings)) ?? TRANSPORTS[0];
}

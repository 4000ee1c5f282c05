// The tree that a partner sees. A path is resolved in it, never on the disk, so none leads out.
import { posix } from 'node:path';

/** An answer for the client. Its message holds no name or path. */
export class Refusal extends Error {
  constructor(
    readonly status: 'NO_SUCH_FILE' | 'PERMISSION_DENIED' | 'FAILURE',
    message: string,
  ) {
    super(message);
  }
}

export const missing = (): Refusal => new Refusal('NO_SUCH_FILE', 'no such file');
export const denied = (why: string): Refusal => new Refusal('PERMISSION_DENIED', why);

export const FOLDERS = ['inbound', 'outbound'];

/** The root has no folder, and a folder has no name. */
export interface Place {
  readonly folder?: string;
  readonly name?: string;
}

export const canonical = (path: string): string => posix.resolve('/', path);

export function placeOf(path: string): Place {
  const [folder, name, ...deeper] = canonical(path).split('/').filter(Boolean);
  if (deeper.length > 0 || (folder !== undefined && !FOLDERS.includes(folder))) throw missing();
  if (name !== undefined && (/[\p{Cc}\\]/u.test(name) || Buffer.byteLength(name) > 255))
    throw denied('a name is at most 255 bytes, with no backslash or control character');
  return { folder, name };
}

export function nameIn(folder: string, path: string, otherwise: string): string {
  const place = placeOf(path);
  if (place.folder !== folder || place.name === undefined) throw denied(otherwise);
  return place.name;
}

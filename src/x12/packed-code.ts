// Short codes as small integers, which compare without a string being made.
/** Packs a code of up to four ASCII characters into a small integer; -1 for any other. */
export function packCode(bytes: Uint8Array, start: number, end: number): number {
  if (end - start > 4) return -1;
  let code = 0;
  for (let at = start; at < end; at++) {
    const byte = bytes[at];
    if (byte < 0x20 || byte > 0x7e) return -1;
    code = (code << 7) | byte;
  }
  return code;
}

export function codeOf(text: string): number {
  return packCode(Buffer.from(text), 0, text.length);
}

// EBCDIC code page 037, as the Latin-1 byte for each of its 256.
const CP037 = Buffer.from(
  [
    '000102039c09867f978d8e0b0c0d0e0f101112139d8508871819928f1c1d1e1f',
    '80818283840a171b88898a8b8c050607909116939495960498999a9b14159e1a',
    '20a0e2e4e0e1e3e5e7f1a22e3c282b7c26e9eaebe8edeeefecdf21242a293bac',
    '2d2fc2c4c0c1c3c5c7d1a62c255f3e3ff8c9cacbc8cdcecfcc603a2340273d22',
    'd8616263646566676869abbbf0fdfeb1b06a6b6c6d6e6f707172aabae6b8c6a4',
    'b57e737475767778797aa1bfd0dddeae5ea3a5b7a9a7b6bcbdbe5b5dafa8b4d7',
    '7b414243444546474849adf4f6f2f3f57d4a4b4c4d4e4f505152b9fbfcf9faff',
    '5cf7535455565758595ab2d4d6d2d3d530313233343536373839b3dbdcd9da9f',
  ].join(''),
  'hex',
);

/**
 * Reads both 037 and 1047. They differ in where `^`, `[` and `]` are, and each has at the other's three places a
 * character beyond ASCII, which no record may hold. NL is a line end. HIGH-VALUES stay as they are, and so do
 * the LF and Ctrl-Z that a PC adds without converting them.
 */
export const FROM_EBCDIC: Uint8Array = Uint8Array.from(CP037);
FROM_EBCDIC[0x5f] = 0x5e;
FROM_EBCDIC[0xad] = 0x5b;
FROM_EBCDIC[0xbd] = 0x5d;
FROM_EBCDIC[0x15] = 0x0a;
for (const kept of [0x0a, 0x1a, 0xff]) FROM_EBCDIC[kept] = kept;

export function fromEbcdic(bytes: Uint8Array): Buffer {
  return Buffer.from(bytes.map((byte) => FROM_EBCDIC[byte]));
}

export const ENCODINGS = ['ascii', 'ebcdic-037', 'ebcdic-1047'] as const;
export type Encoding = (typeof ENCODINGS)[number];

/** HIGH-VALUES stay as they are. */
const TO_037 = Uint8Array.from(CP037, (_, latin1) => (latin1 === 0xff ? latin1 : CP037.indexOf(latin1)));
const MOVED_IN_1047: Readonly<Record<number, number>> = {
  176: 0x5f,
  95: 0xb0,
  186: 0xad,
  173: 0xba,
  187: 0xbd,
  189: 0xbb,
};

/** Each code page's byte for each Latin-1 byte. */
export const TO_EBCDIC: Readonly<Record<Exclude<Encoding, 'ascii'>, Uint8Array>> = {
  'ebcdic-037': TO_037,
  'ebcdic-1047': TO_037.map((byte) => MOVED_IN_1047[byte] ?? byte),
};

// Tells from a file's two ends whether its writer can have finished.
import { open } from 'node:fs/promises';
import { fromEbcdic } from '../records/code-page.js';
import { FRAMING_BYTES } from '../records/framing.js';
import { detectContent, detectEncoding } from './sniff.js';

/** Room for the longest padded record, or a mail's signature. */
const TAIL_BYTES = 70_000;

const TRAILERS = {
  x12: /IEA([^A-Za-z0-9 ])\d+\1\d{9}(?!.*ISA[^A-Za-z0-9 ])(?!.*[^A-Za-z0-9]I(SA?)?\s*$)/s,
  ncpdp: /\x0299[^\x02]*\x03[^\x02]*$/,
  // An IEA, a batch trailer, or a CTR that stands alone: a receipt or the end of a day.
  flat: /(0000IEA \d{18}|99 {2}A\d{7} {10}ND0 {11}99\d{17}.{0,35}|CTR[DER].{209}[XR][01].{31}[XR][01].{0,102}|CTRE.{244,346})[ \x1A]*$/s,
};

/** False if the file is EDI, or empty, and lacks its trailer. Anything else is as whole as it will get. */
export async function hasTrailer(path: string | Buffer): Promise<boolean> {
  const file = await open(path);
  try {
    const { size } = await file.stat();
    const read = async (length: number, position: number): Promise<Buffer> => {
      const { buffer, bytesRead } = await file.read(Buffer.allocUnsafe(length), 0, length, position);
      return buffer.subarray(0, bytesRead);
    };
    const head = await read(Math.min(size, FRAMING_BYTES), 0);
    const tail = size <= FRAMING_BYTES ? head : await read(Math.min(size, TAIL_BYTES), Math.max(size - TAIL_BYTES, 0));
    return endsWhole(head, tail);
  } finally {
    await file.close();
  }
}

function endsWhole(head: Buffer, tail: Buffer): boolean {
  const { encoding = '', mark = 0 } = detectEncoding(head) ?? {};
  const plain = (bytes: Buffer): Buffer => {
    if (encoding === 'ebcdic') return fromEbcdic(bytes);
    return encoding.startsWith('utf-16') ? Buffer.from(bytes.filter((byte) => byte !== 0 && byte < 0xfe)) : bytes;
  };
  const content = detectContent(plain(head.subarray(mark)), false);
  if (content.format === 'refused') return true;
  const ebcdic = content.format === 'flat' && content.framing.ebcdic;
  const text = (ebcdic ? fromEbcdic(tail) : plain(tail)).toString('latin1').replace(/[\r\n\0]/g, '');
  // A delimiter beyond ASCII may be several bytes.
  return TRAILERS[content.format].test(content.format === 'x12' ? text.replace(/[\x80-\xFF]+/g, '\x80') : text);
}

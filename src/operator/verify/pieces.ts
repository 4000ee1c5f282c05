import { createReadStream } from 'node:fs';

/** No record, segment or transmission is this long, so a damaged file cannot fill the memory. */
const LONGEST = 1024 * 1024;

/** A file's text, cut at each `end`, some pieces at a time. */
export async function* piecesOf(path: string, end: string): AsyncGenerator<string[]> {
  let rest = '';
  for await (const chunk of createReadStream(path, { encoding: 'latin1' })) {
    const pieces = (rest + chunk).split(end);
    rest = (pieces.pop() as string).slice(0, LONGEST);
    yield pieces;
  }
  if (rest !== '') yield [rest];
}

export async function headOf(path: string, bytes: number): Promise<string> {
  let head = '';
  for await (const chunk of createReadStream(path, { encoding: 'latin1', end: bytes - 1 })) head += chunk;
  return head;
}

/** A number whose last digit may carry its sign. Undefined if it is no number. */
export function overpunched(text: string): bigint | undefined {
  const [, digits, last] = /^(\d*)([\d{}A-R])$/.exec(text) ?? [];
  if (last === undefined) return undefined;
  const at = '0123456789{ABCDEFGHI}JKLMNOPQR'.indexOf(last);
  return BigInt(`${at >= 20 ? '-' : ''}${digits}${at % 10}`);
}

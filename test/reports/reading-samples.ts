import { claimgate } from '../support/run.js';

/** Runs a command on standard input. `rows` parses its JSON Lines. */
export function read(args, input) {
  const bytes = typeof input === 'string' ? Buffer.from(input, 'latin1') : input;
  const result = claimgate([...args.split(' '), '-'], { input: bytes });
  if (![0, 1].includes(result.status) || /^\s+at /m.test(result.stderr)) throw new Error(result.stderr);
  const lines = result.stdout.split('\n').slice(0, -1);
  return { ...result, lines, rows: () => lines.map((line) => JSON.parse(line)) };
}

export const cents = (amount) => BigInt(amount.replace('.', ''));
export const sum = (rows, column) => rows.reduce((total, row) => total + cents(row[column]), 0n);

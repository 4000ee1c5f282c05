import { createInterface } from 'node:readline';
import { text } from 'node:stream/consumers';
import { UsageError } from '../../core/errors.js';

const MIN_PASSWORD = 12;

/** With no output stream, readline edits the line and shows nothing. */
async function ask(): Promise<string> {
  const terminal = createInterface({ input: process.stdin, terminal: true, historySize: 0 });
  const lines = terminal[Symbol.asyncIterator]();
  const answers: string[] = [];
  try {
    for (const prompt of ['Password: ', 'Once more: ']) {
      process.stderr.write(prompt);
      const { done, value } = await lines.next();
      process.stderr.write('\n');
      if (done) throw new UsageError('no password was given');
      answers.push(value);
    }
  } finally {
    terminal.close();
  }
  if (answers[0] !== answers[1]) throw new UsageError('the two passwords differ');
  return answers[0];
}

/** A new password, from a prompt or a pipe. */
export async function readPassword(): Promise<string> {
  const password = process.stdin.isTTY ? await ask() : (await text(process.stdin)).replace(/[\r\n]+$/, '');
  if (password.length < MIN_PASSWORD || /\p{Cc}/u.test(password))
    throw new UsageError(`a password is one line of at least ${MIN_PASSWORD} characters`);
  return password;
}

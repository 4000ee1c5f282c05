import { Readable } from 'node:stream';
import fc from 'fast-check';
import { expect, test } from 'vitest';
import { Tokenizer } from '../../src/x12/tokenizer.js';
import { convert, synthetic } from '../support/run.js';
import { file, HEADER } from '../support/x12.js';

const short = file(HEADER);

function tokenize(chunks) {
  const events = [];
  const tokenizer = new Tokenizer({
    segment: (segment) => events.push([segment.line, segment.elements(), segment.remarks]),
    notice: (finding) => events.push(finding),
    abort: (finding) => events.push(finding),
  });
  for (const chunk of chunks) tokenizer.write(chunk);
  tokenizer.end();
  return JSON.stringify(events);
}

const splitAt = (bytes, places) => [0, ...places].map((from, at) => bytes.subarray(from, places[at]));

test.each([
  ['plain', short],
  ['CRLF', short.replaceAll('~', '~\r\n')],
  ['CRLF as terminator', short.replaceAll('~', '\r\n')],
  ['wrapped', short.replace(/.{31}/g, '$&\r\n')],
  ['UTF-8 delimiters and names', short.replace('EDI', 'É').replaceAll('~', '…').replaceAll('*', '§')],
  ['two interchanges among text', `From: LISA\r\n${short}\r\nIS\r\n${short.replaceAll('*', '|').slice(0, -1)}\x1A`],
])('a split at any byte changes nothing: %s', (_, text) => {
  // The tokenizer waits for 512 bytes at an ISA, so the part that matters has to come after those.
  const bytes = Buffer.from(text + text);
  const whole = tokenize([bytes]);
  expect(whole).toContain('SUBMITTER01');
  expect(tokenize([...bytes].map((byte) => Buffer.of(byte)))).toBe(whole);
  const holds = (at) => tokenize(splitAt(bytes, [at])) === whole;
  fc.assert(fc.property(fc.noBias(fc.nat(bytes.length)), holds), { numRuns: 150, seed: 2026 });
});

test('the chunks of a stream change no output', async () => {
  const bytes = Buffer.from(synthetic('837P', { bytes: 60_000, faultRate: 0.2 }).replaceAll('~', '~\r\n'));
  const whole = await convert(bytes);
  const holds = async (places) => {
    expect(
      await convert(
        Readable.from(
          splitAt(
            bytes,
            places.toSorted((a, b) => a - b),
          ),
        ),
      ),
    ).toEqual(whole);
  };
  const places = fc.array(fc.noBias(fc.nat(bytes.length)), { minLength: 100, maxLength: 200 });
  await fc.assert(fc.asyncProperty(places, holds), { numRuns: 10, seed: 2026 });
});

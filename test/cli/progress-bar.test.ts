import { expect, test } from 'vitest';
import { ProgressBar } from '../../src/cli/print/progress-bar.js';

const CLEAR = '\r\x1b[K';

/** What is drawn for updates of `[milliseconds, bytes, total]`, and then the end of the job. */
function drawn(updates, terminal = {}) {
  const written = [];
  let now = 0;
  const stream = { isTTY: true, columns: 80, write: (text) => written.push(text), ...terminal };
  const bar = new ProgressBar('in/a.edi', stream, () => now);
  for (const [time, bytes, total] of updates) {
    now = time;
    bar.update({ bytes, total });
  }
  bar.clear();
  return written;
}

test('shows the share, the size and the rate, not too often, and then clears its line', () => {
  const updates = [500, 550].map((time) => [time, 10e6, 40e6]);
  expect(drawn(updates)).toEqual([`${CLEAR}[######------------------] 25% 10.0 MB, 20 MB/s  a.edi`, CLEAR]);
});

test('has no bar where the size is unknown', () => {
  expect(drawn([[500, 10e6]])[0]).toBe(`${CLEAR}10.0 MB, 20 MB/s  a.edi`);
});

test('fits a narrow terminal', () => {
  expect(drawn([[500, 1, 1]], { columns: 6 })[0]).toBe(`${CLEAR}[####`);
});

test('draws nothing for a short job, or off a terminal', () => {
  expect(drawn([[100, 1, 2]])).toEqual([]);
  expect(drawn([[500, 1, 2]], { isTTY: false })).toEqual([]);
});

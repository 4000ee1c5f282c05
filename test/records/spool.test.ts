import { readdirSync, readFileSync } from 'node:fs';
import { join } from 'node:path';
import fc from 'fast-check';
import { expect, test } from 'vitest';
import { Spool } from '../../src/core/spool.js';
import { scratch } from '../support/run.js';

const contentOf = (spool) => Array.from(spool.pieces(), (piece) => piece.toString('latin1')).join('');

test('writes, truncations and patches act as on a string, across flushes', () => {
  const folder = scratch();
  const step = fc.record({
    act: fc.constantFrom('write', 'write', 'truncate', 'patch', 'flush'),
    size: fc.oneof(fc.nat(400), fc.integer({ min: 60_000, max: 600_000 })),
    back: fc.oneof(fc.nat(400), fc.nat(700_000)),
  });
  fc.assert(
    fc.property(fc.array(step, { minLength: 5, maxLength: 14 }), (steps) => {
      const spool = new Spool(folder);
      let model = '';
      steps.forEach(({ act, size, back }, turn) => {
        const text = ''.padEnd(size, `${turn}é-`);
        const at = Math.max(model.length - back, 0);
        if (act === 'flush') spool.flush();
        if (act === 'write') {
          spool.write(text);
          model += text;
        }
        if (act === 'truncate') {
          spool.truncate(at);
          model = model.slice(0, at);
        }
        if (act === 'patch') {
          const patch = text.slice(0, model.length - at);
          spool.patch(at, Buffer.from(patch, 'latin1'));
          model = model.slice(0, at) + patch + model.slice(at + patch.length);
        }
      });
      expect(spool.size).toBe(model.length);
      expect(contentOf(spool) === model).toBe(true);
      expect(spool.buffer.toString('latin1', spool.used).trim()).toBe('');
      spool.discard();
    }),
    { seed: 1, numRuns: 80 },
  );
  expect(readdirSync(folder)).toEqual([]);
});

test('a patch may lie half on disk, and a truncation never adds bytes', () => {
  const spool = new Spool(scratch());
  spool.write('abcd');
  spool.flush();
  spool.write('efgh');
  spool.patch(2, Buffer.from('WXYZ'));
  spool.truncate(20);
  expect(contentOf(spool)).toBe('abWXYZgh');
  spool.discard();
});

test('the file is hidden until it is published, without what was taken back', () => {
  const folder = scratch();
  const spool = new Spool(folder);
  spool.write('kept, dropped');
  spool.flush();
  spool.truncate(4);
  expect(readdirSync(folder)).toEqual([expect.stringMatching(/^\./)]);
  spool.publish(join(folder, 'a'));
  expect(readdirSync(folder)).toEqual(['a']);
  expect(readFileSync(join(folder, 'a'), 'utf8')).toBe('kept');
});

test('moving appends to the other spool, and empties this one', () => {
  const folder = scratch();
  const [from, to] = [new Spool(folder), new Spool(folder)];
  to.write('a');
  from.write('b');
  from.flush();
  from.write('c');
  from.moveTo(to);
  expect([contentOf(from), contentOf(to)]).toEqual(['', 'abc']);
  from.discard();
});

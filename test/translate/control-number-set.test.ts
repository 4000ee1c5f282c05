import fc from 'fast-check';
import { expect, test } from 'vitest';
import { ControlNumberSet } from '../../src/translate/x12/control-number-set.js';

test('it knows the same numbers as a plain set', () => {
  const text = fc.constantFrom('0', '8', '9', '10', '11', '08', '09', '010', '0010', '9.5', '1e1', 'A', '', '-1');
  fc.assert(
    fc.property(fc.array(text, { maxLength: 12 }), (texts) => {
      const [compact, plain] = [new ControlNumberSet(), new Set()];
      for (const it of texts) {
        expect(compact.has(it), it).toBe(plain.has(it));
        compact.add(it);
        plain.add(it);
      }
    }),
    { numRuns: 2000 },
  );
});

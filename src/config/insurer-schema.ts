// A partner's `insurers` key. docs/crossover.md describes each of its own.
import { z } from 'zod';
import { INSURER_OUTPUTS } from '../crossover/insurer.js';
import { template } from './drop-schema.js';

const text = (most: number): z.ZodString =>
  z
    .string()
    .regex(new RegExp(`^(?! )[ -~]{1,${most}}$`), `expected 1 to ${most} plain characters`)
    .regex(/^[^*~:^]*$/, 'expected none of * ~ : ^, which separate the parts of X12');

export const insurer = z.strictObject({
  cobaId: z.string().regex(/^(?!00000)[0-8]\d{4}$/, 'expected a COBA ID: five digits, from 00001 to 89999'),
  name: text(60),
  address: z.strictObject({
    street: text(55),
    city: text(30).min(2),
    state: z.string().regex(/^[A-Z]{2}$/, 'expected two capitals, such as MD'),
    zip: z.string().regex(/^\d{5}(\d{4})?$/, 'expected five or nine digits'),
  }),
  mode: z.enum(['production', 'test']).optional(),
  dataSets: z.partialRecord(z.enum(INSURER_OUTPUTS), template).default({}),
});

// A mailbox's `drop` key. docs/data-sets.md describes each of its own.
import { z } from 'zod';
import { ENCODINGS } from '../records/code-page.js';
import { MAX_RECORD_BYTES } from '../records/layout.js';
import { RECORD_FORMS } from '../records/record-writer.js';
import { templateProblem } from './data-set-name.js';
import { FLAT_KINDS } from './flat-kinds.js';

export const template = z.string('expected a name, in quotes if it starts with {').superRefine((text, context) => {
  const message = templateProblem(text);
  if (message) context.addIssue({ code: 'custom', message });
});

const common = <Type extends string>(types: readonly Type[]) => ({
  name: template.optional(),
  names: z.partialRecord(z.enum(types), template).optional(),
  firstNumber: z.int().min(1).default(1),
  generations: z.int().min(1).max(999).optional(),
  trigger: z
    .string()
    .regex(/^\.[\w.-]+$/, 'expected an ending, such as .done')
    .optional(),
  command: z
    .array(z.string('expected text; put a number in quotes'), 'expected a list: the program, and then each argument')
    .refine(([program]) => Boolean(program), 'expected a program')
    .optional(),
  commandTimeoutMs: z.int().min(10).max(86_400_000).default(60_000),
});

export const partnerDrop = z.strictObject(
  common(['trn', 'ta1', '999', '277ca', 'response', 'x12', 'ncpdp', 'ack', 'results', 'notice']),
);

export const systemDrop = z
  .strictObject({
    ...common([...FLAT_KINDS, 'receipt', 'day', 'crf', 'der', 'der-ncpdp', 'csv']),
    records: z.enum(RECORD_FORMS).default('lf'),
    encoding: z.enum(ENCODINGS).default('ascii'),
    recordLength: z.int().min(350).max(MAX_RECORD_BYTES).optional(),
    maxBytes: z.int().min(10_000).optional(),
  })
  .refine((it) => it.recordLength === undefined || it.records === 'fixed', {
    path: ['recordLength'],
    message: 'only for records: fixed',
  });

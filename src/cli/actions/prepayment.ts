import { statSync } from 'node:fs';
import { UsageError } from '../../core/errors.js';
import { prepaymentFile } from '../../reports/prepayment.js';
import { checkInputs } from '../common/inputs.js';
import { writeText } from '../common/output.js';

export async function runPrepayment(path: string, { out }: { readonly out?: string }): Promise<void> {
  checkInputs([path], out);
  if (path === '-' || !statSync(path).isFile()) throw new UsageError(`${path} is not a file`);
  try {
    await writeText(out, await prepaymentFile(path));
  } catch (error) {
    throw error instanceof UsageError ? new UsageError(`${path} is not converted:\n  ${error.message}`) : error;
  }
}

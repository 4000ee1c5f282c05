// Holds a file's failures on the disk until its commit reports them.
import { Spool } from '../../../core/spool.js';
import type { ClaimFault, ClaimKind } from '../../../crossover/claim-format.js';
import type { Cause } from '../../../crossover/errors/report.js';
import { recordsIn } from '../../../records/record-writer.js';
import type { Failure } from '../error-report/publish.js';

/** The BCRC's lists of codes are not public, so these are claimgate's own. */
const CODES: Readonly<Record<string, string>> = {
  'crossover.insurer': 'CGCOBA',
  'crossover.coverage': 'CGELIG',
  'crossover.reference': 'CGREF',
};

export function causeOf({ source, edit, message, line, loop, segment, element, contents }: ClaimFault): Cause {
  return {
    ...{ source, loop, segment, contents, record: line },
    code: CODES[edit] ?? (source === '111' ? 'CGFLAT' : 'CGEDIT'),
    description: `${message} (${edit})`,
    element: element ? String(element).padStart(2, '0') : undefined,
  };
}

/** CR 13154's codes, which keep a notice from going out. The NCPDP report has no 222, so there it is the insurers' code. */
export function duplicateCause(kind: ClaimKind, hasSameReference: boolean, fileId: number, record: number): Cause {
  const description = `The claim was crossed to this insurer already, from file ${fileId}.`;
  if (kind === 'NCPDP') return { source: '333', code: '000100', description, record };
  return { source: '222', code: hasSameReference ? '000100' : '00010', description, record };
}

export class Failures {
  private readonly spool: Spool;

  constructor(folder: string) {
    this.spool = new Spool(folder);
  }

  add(failure: Failure): void {
    this.spool.write(Buffer.from(`${JSON.stringify(failure)}\n`).toString('latin1'));
  }

  async *read(): AsyncGenerator<Failure> {
    for await (const lines of recordsIn(this.pieces())) for (const line of lines) yield JSON.parse(line.toString());
  }

  discard(): void {
    this.spool.discard();
  }

  private async *pieces(): AsyncGenerator<Buffer> {
    for (const piece of this.spool.pieces()) {
      yield piece;
      await new Promise(setImmediate);
    }
  }
}

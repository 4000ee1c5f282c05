import type { Finding } from '../core/findings.js';
import { decodeText, groupDigits, quote } from '../core/text.js';

/** Room for any mail header, title or signature. */
export const MAX_STRAY_BYTES = 65_536;

/** The start of a segment that opens an envelope or carries a claim. */
const SEGMENT = /(?:^|[^A-Za-z0-9])(ISA|GS|ST|SE|GE|IEA|HL|CLM|CLP|TRN)([^A-Za-z0-9 \r\n.,-])[A-Za-z0-9 .-]*\2/;

/** Collects what stands outside any interchange, to tell a harmless mail header from claims that would be lost. */
export class StrayText {
  private bytes: number[] = [];
  private line = 0;
  private seenHeader = false;

  addPadding(byte: number): void {
    if (this.bytes.length > 0 && this.bytes.length < MAX_STRAY_BYTES) this.bytes.push(byte);
  }

  /** Returns a refusal once there is too much. */
  add(byte: number, line: number): Finding | undefined {
    if (this.bytes.length === 0) this.line = line;
    if (this.bytes.push(byte) <= MAX_STRAY_BYTES) return undefined;
    const limit = `There is no ISA within ${groupDigits(`${MAX_STRAY_BYTES}`)} bytes, so the rest of the file was not read.`;
    const cause = this.take(false);
    return this.finding('X12.ISA.missing', 'error', cause?.severity === 'error' ? `${cause.message} ${limit}` : limit);
  }

  /** Judges what was collected, at an ISA or at the end of the file. */
  take(beforeHeader: boolean): Finding | undefined {
    // Joining files leaves a byte-order mark before each.
    const text = decodeText(Buffer.from(this.bytes)).replaceAll('\uFEFF', '').trim();
    const isX12 = this.seenHeader || beforeHeader;
    this.seenHeader = isX12;
    this.bytes = [];
    const segment = SEGMENT.exec(text)?.[1];
    if (segment === 'ISA') {
      const message =
        'The ISA is damaged or cut off, so its interchange was not read. ' +
        'It needs 16 elements and a terminator, with a different character for each delimiter.';
      return this.finding('X12.ISA.unreadable', 'error', message);
    }
    if (segment) {
      const message = `X12 segments (${segment} and on) stand outside any interchange, with no ISA before them, and were not read.`;
      return this.finding('X12.ISA.missing', 'error', message);
    }
    if (!isX12) {
      const message = `This is not X12, NCPDP or a flat file: it has no ISA, batch header or CTR, and starts with ${quote(text.split(/[\r\n]/, 1)[0])}.`;
      return this.finding('file.unrecognised', 'error', message);
    }
    if (text === '') return undefined;
    const where = beforeHeader ? 'before the ISA' : 'after the IEA';
    return this.finding(
      'X12.file.stray-text',
      'warning',
      `Text ${where} was skipped: ${quote(text.split(/[\r\n]/, 1)[0])}.`,
    );
  }

  private finding(edit: string, severity: Finding['severity'], message: string): Finding {
    return { edit, severity, message, line: this.line || 1 };
  }
}

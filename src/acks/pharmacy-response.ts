// The Transmission Response, in the standard's form: a response batch with a D.0 response for each transmission.
import type { Stamp } from '../core/dates.js';
import { unpadded } from '../core/spelling.js';
import type { Spool } from '../core/spool.js';
import { editOf, isRejection, type Problem } from '../ncpdp/problem.js';
import type { NcpdpSegment } from '../ncpdp/segment.js';
import type { Transmission } from '../ncpdp/transmission.js';
import { CLAIM } from '../ncpdp/wire.js';
import { wireRecord, wireSegment } from '../ncpdp/writer.js';

const MAX_REJECT_CODES = 5;
/** 109-A9 has one digit. */
const MAX_ANSWERS = 9;
const NOT_PROCESSED = '85';
const TOO_MANY_ERRORS = 'MZ';
const MESSAGE_BYTES = 35;

const fixed = (text: string, width: number): string =>
  text
    .replace(/[^ -~]/g, ' ')
    .slice(0, width)
    .padEnd(width);

/** The response to one batch. */
export class PharmacyResponse {
  private readonly start: number;
  private readonly number: string;
  private details = 0;

  /** `header` is the request's, and has to stay as it is until the batch closes. */
  constructor(
    private readonly spool: Spool,
    private readonly header: NcpdpSegment,
    private readonly stamp: Stamp,
  ) {
    this.start = spool.size;
    this.number = header.text('806-5C') || '0000000';
    this.writeHeader('R');
  }

  /** `controlNumber` is undefined for a transmission that was rejected. */
  answer({ reference, header, claims, problems }: Transmission, controlNumber: string | undefined): void {
    const answered = claims.length > 0 ? claims.slice(0, MAX_ANSWERS) : [undefined];
    const errors = problems.filter(isRejection);
    const status = errors.some(({ claim }) => claim === undefined) ? 'R' : 'A';
    const echoed =
      fixed(header.text('202-B2'), 2) + fixed(header.text('201-B1'), 15) + (header.text('401-D1') || this.stamp.date);
    let text = `G1${fixed(reference, 10)}D0${fixed(header.text('103-A3') || 'B1', 2)}${answered.length}${status}${echoed}`;
    answered.forEach((segments, index) => {
      const own = errors.filter(({ claim }) => claim === undefined || claim === index);
      text += `\x1d${wireSegment('21', controlNumber === undefined ? rejection(own) : ['ANC', `F3${controlNumber}`])}`;
      const claim = segments?.get(CLAIM);
      const prescription = unpadded(claim?.text('402-D2') ?? '');
      if (claim && prescription) text += wireSegment('22', [`EM${claim.text('455-EM') || '1'}`, `D2${prescription}`]);
    });
    this.spool.write(wireRecord(text));
    this.details++;
  }

  /** A batch that fails whole gets only a header, and a trailer with the reason. */
  close(reason: string | undefined): void {
    if (reason !== undefined) {
      this.spool.truncate(this.start);
      this.details = 0;
      this.writeHeader('E');
    }
    this.spool.write(
      wireRecord(`99${this.number}${String(this.details + 2).padStart(10, '0')}${fixed(reason ?? '', MESSAGE_BYTES)}`),
    );
  }

  private writeHeader(type: string): void {
    const { header, stamp } = this;
    const [sender, receiver] = ['880-K7', '880-K1'].map((id) => fixed(header.text(id) || 'UNKNOWN', 24));
    const when = stamp.date + stamp.time.slice(0, 4);
    this.spool.write(
      wireRecord(
        `00${type}${sender}${this.number}${when}${header.text('702') || 'T'}${header.text('102-A2') || '12'}${receiver}`,
      ),
    );
  }
}

/** A claim with no fault of its own goes with its transmission, and is told so. */
function rejection(errors: readonly Problem[]): string[] {
  const all = errors.length > 0 ? [...new Set(errors.map(({ reject }) => reject))] : [NOT_PROCESSED];
  const codes = all.length > MAX_REJECT_CODES ? [...all.slice(0, MAX_REJECT_CODES - 1), TOO_MANY_ERRORS] : all;
  const message = errors.length > 0 ? errors[0].reply || editOf(errors[0]) : 'ANOTHER CLAIM SENT WITH IT WAS REJECTED';
  return ['ANR', `FA${codes.length}`, ...codes.map((code) => `FB${code}`), 'UF1', 'UH01', `FQ${message}`];
}

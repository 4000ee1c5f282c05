// Who may send what, and what has been sent before: the gateway's own edits.
import type { Partner } from '../../config/schema.js';
import { oneOf, quote } from '../../core/text.js';
import type { NcpdpSegment } from '../../ncpdp/segment.js';
import type { Transmission } from '../../ncpdp/transmission.js';
import { routeToSystem } from '../../site/routing.js';
import { elementOf, type FaultSink } from '../../x12/fault.js';
import type { Guide } from '../../x12/guide.js';
import type { Segment } from '../../x12/segment.js';
import type { Watch } from '../../x12/watch.js';
import type { Job } from './job.js';

const NOT_AUTHORISED = 'A8:496:85';
const UNKNOWN_RECEIVER = '009';

const accepted = (file: number): string =>
  `was accepted already, in file ${file}. If it has claims that were not accepted then, send them under a new number`;

export class Admission {
  private readonly npis: ReadonlySet<string> | undefined;
  /** Reports a fault in ISA08 of the open interchange. */
  private checkReceiver: (kind: string) => void = () => undefined;

  /** With `routes`, what no claims system takes is rejected. */
  constructor(
    private readonly partner: Partner,
    private readonly routes: Job['routes'],
  ) {
    this.npis = partner.npis && new Set(partner.npis);
  }

  /** `seenIn` is the file that had this interchange first. */
  checkInterchange(segment: Segment, seenIn: number | undefined, report: FaultSink): void {
    const { ids, mode } = this.partner;
    if (!ids.includes(segment.whole(6))) {
      const message = `ISA06 is ${quote(segment.whole(6))}, but this mailbox sends as ${oneOf(ids)}.`;
      report({ rule: 'sender', message, segment, element: 6, envelopeCode: '006' });
    }
    if (mode === 'test' && segment.whole(15) === 'P') {
      const message = 'ISA15 is P, but this mailbox may send only test files, which have T.';
      report({ rule: 'mode', message, segment, element: 15, envelopeCode: '020' });
    }
    if (seenIn !== undefined) {
      const message = `This is a duplicate: interchange ${segment.whole(13)} ${accepted(seenIn)}.`;
      report({ rule: 'duplicate', message, segment, element: 13, envelopeCode: '025' });
    }
    // Only its groups tell whether it is for a claims system at all.
    this.checkReceiver = (kind) => {
      const problem = this.whyUnroutable(kind, segment.whole(8), segment.whole(15));
      if (!problem) return;
      report({ rule: 'receiver', message: `ISA08 ${problem}`, segment, element: 8, envelopeCode: UNKNOWN_RECEIVER });
      this.checkReceiver = () => undefined;
    };
  }

  checkGroup(segment: Segment, guide: Guide | undefined, report: FaultSink): void {
    if (!guide?.control) return;
    if (this.sends(guide.kind)) {
      // A 277CA is an answer, for the gateway itself.
      if (guide.kind !== '277CA') this.checkReceiver(guide.kind);
      return;
    }
    report({
      rule: 'allowed',
      message: `This mailbox may not send the ${guide.kind}.`,
      segment,
      element: 1,
      envelopeCode: '1',
    });
  }

  watch(watch: Watch, report: FaultSink): void {
    const isClaim = watch.guide.setId === '837';
    if (!this.npis || !(isClaim || watch.guide.kind === '276')) return;
    watch.segment(isClaim ? '2010AA' : '2100C', 'NM1', (segment) => {
      if (this.npis?.has(segment.whole(9))) return;
      const message = `Provider ${quote(segment.whole(9))} has not authorised this mailbox to send for it.`;
      // A 276 has no 277CA, so its 999 has to say it.
      report({
        rule: 'authorised',
        message,
        ...elementOf(segment, 9),
        statuses: [NOT_AUTHORISED],
        elementCode: isClaim ? undefined : 'I12',
      });
    });
  }

  checkBatch(header: NcpdpSegment, seenIn: number | undefined): void {
    const { ids, mode } = this.partner;
    const sender = header.text('880-K1');
    if (sender !== '' && !ids.includes(sender))
      header.reject('880-K1', 'sender', `is ${quote(sender)}, but this mailbox sends as ${oneOf(ids)}.`);
    if (!this.sends('NCPDP'))
      header.report({ rule: 'allowed', reject: '6Y', message: 'This mailbox may not send NCPDP.' });
    if (mode === 'test' && header.text('702') === 'P')
      header.reject('702', 'mode', 'is P, but this mailbox may send only test files, which have T.', 'BD');
    const problem = this.whyUnroutable('NCPDP', header.text('880-K7'), header.text('702'));
    if (problem) header.reject('880-K7', 'receiver', problem);
    if (seenIn !== undefined)
      header.reject('806-5C', 'duplicate', `makes this a duplicate: the same batch ${accepted(seenIn)}.`, '83');
  }

  checkTransmission({ header }: Transmission): void {
    const provider = header.text('201-B1');
    if (provider === '' || !this.npis || this.npis.has(provider)) return;
    header.reject(
      '201-B1',
      'authorised',
      `is ${quote(provider)}, which has not authorised this mailbox to send for it.`,
      '6Y',
    );
  }

  /** A test is acknowledged wherever its production copy would be. */
  private whyUnroutable(kind: string, receiver: string, usage: string): string | undefined {
    const { routes } = this;
    if (!routes || [usage, 'P'].some((it) => routeToSystem(routes, kind, receiver, it, routes.date))) return undefined;
    return `is ${quote(receiver)}, and no claims system here takes the ${kind} for that receiver. Correct it, and send the file again.`;
  }

  private sends(kind: string): boolean {
    return this.partner.sends.some((own) => own === kind);
  }
}

// Who may send what, and what has been sent before: the gateway's own edits.
import type { Partner } from '../../config/schema.js';
import { oneOf, quote } from '../../core/text.js';
import type { NcpdpSegment } from '../../ncpdp/segment.js';
import type { Transmission } from '../../ncpdp/transmission.js';
import { elementOf, type FaultSink } from '../../x12/fault.js';
import type { Guide } from '../../x12/guide.js';
import type { Segment } from '../../x12/segment.js';
import type { Watch } from '../../x12/watch.js';

const NOT_AUTHORISED = 'A8:496:85';
const DUPLICATE_FILE = 'A8:746:40';

const accepted = (file: number): string => `was accepted already, in file ${file}`;

export class Admission {
  private readonly npis: ReadonlySet<string> | undefined;

  constructor(private readonly partner: Partner) {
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
  }

  checkGroup(segment: Segment, guide: Guide | undefined, report: FaultSink): void {
    if (!guide?.control || this.sends(guide.kind)) return;
    report({
      rule: 'allowed',
      message: `This mailbox may not send the ${guide.kind}.`,
      segment,
      element: 1,
      envelopeCode: '1',
    });
  }

  /** `seenIn` gives the file that had the open set first. */
  watch(watch: Watch, seenIn: () => number | undefined, report: FaultSink): void {
    const isClaim = watch.guide.setId === '837';
    if (isClaim) {
      watch.segment('2000A', 'HL', (segment) => {
        const file = seenIn();
        if (file === undefined) return;
        report({
          rule: 'duplicate',
          message: `This is a duplicate: the same transaction set ${accepted(file)}.`,
          segment,
          statuses: [DUPLICATE_FILE],
        });
      });
    }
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

  private sends(kind: string): boolean {
    return this.partner.sends.some((own) => own === kind);
  }
}

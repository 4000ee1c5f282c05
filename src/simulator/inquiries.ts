// Answers a 276 level by level, with what the system remembers of each claim.
import { formatCents, parseCents, spellCents } from '../core/money.js';
import { unpadded } from '../core/spelling.js';
import type { Guide } from '../x12/guide.js';
import type { Answer, Draft, Responder } from './answer.js';
import type { Inquiry, PaidClaim } from './memory.js';
import { type Read, recordReader } from './records.js';

const PAID = ['F1', '65'];
const NOT_FOUND = ['A4', '35'];
/** What STC04 and STC05 can hold. An 837I may charge more. */
const MAX_AMOUNT = 999_999_999n;
/** The references that a 277 repeats. */
const REPEATED = ['BLT', 'EJ', 'XZ', 'D9'];

interface Question {
  readonly trace: string;
  readonly references: Map<string, string>;
  charge: string;
  /** The DTP's format and period. */
  dates: readonly [string, string] | undefined;
}

export class Inquiries implements Responder {
  units = 0;
  private readonly read: ReturnType<typeof recordReader>;
  private providers: string[] = [];
  private member = '';
  private question: Question | undefined = undefined;

  constructor(
    private readonly answer: Answer,
    guide: Guide,
  ) {
    this.read = recordReader(guide, 'ST HL NM1 TRN REF AMT DTP SE');
  }

  record(record: Buffer, length: number): void {
    const it = this.read(record, length);
    if (!it) return;
    const { answer, question } = this;
    const { loop, id, text, elements } = it;
    if (question && ['REF', 'AMT', 'DTP'].includes(id)) {
      if (loop.startsWith('2200')) addDetail(question, it);
      return;
    }
    if (question) this.respond(question);
    this.question = id === 'TRN' ? { trace: text(2), references: new Map(), charge: '', dates: undefined } : undefined;
    if (id === 'ST') {
      answer.openSet();
      answer.write(['BHT', '0010', '08', answer.reference, answer.stamp.date, answer.stamp.time.slice(0, 4), 'DG']);
    }
    if (id === 'SE') answer.closeSet();
    if (id === 'HL' || id === 'NM1') answer.write([id, ...elements.slice(1)]);
    if (loop === '2000C') this.providers = [];
    if (loop === '2100C') this.providers.push(text(9));
    if (loop === '2100D') this.member = text(9);
  }

  end(): void {}

  private respond(question: Question): void {
    const { answer } = this;
    const { trace, references, dates } = question;
    const claims = this.providers.flatMap((provider) => answer.memory.findClaims(this.inquiry(question, provider)));
    for (const claim of claims.length > 0 ? claims : [undefined]) {
      const controlNumber = claim?.controlNumber ?? references.get('1K');
      answer.write(['TRN', '2', trace], status(claim, answer.stamp.date));
      if (controlNumber) answer.write(['REF', '1K', controlNumber]);
      for (const qualifier of REPEATED)
        if (references.has(qualifier)) answer.write(['REF', qualifier, references.get(qualifier) as string]);
      if (dates) answer.write(['DTP', '472', ...dates]);
    }
    this.units++;
  }

  /** An id names a claim by itself. Without one, the charge and the dates have to. */
  private inquiry({ references, charge, dates }: Question, provider: string): Inquiry {
    const controlNumber = references.get('1K') ?? '';
    const named = controlNumber ? '' : (references.get('EJ') ?? '');
    const account = references.has('XZ') ? unpadded(references.get('XZ') ?? '') : named;
    const isNamed = controlNumber !== '' || account !== '';
    const [from = '', to = from] = isNamed || !dates ? [] : dates[1].split('-');
    const { submitter } = this.answer.parties;
    return {
      submitter,
      provider,
      member: this.member,
      account,
      controlNumber,
      charge: isNamed ? '' : charge,
      from,
      to,
    };
  }
}

function addDetail(question: Question, { id, text, cents }: Read): void {
  if (id === 'REF') question.references.set(text(1), text(2));
  else if (id === 'AMT') question.charge = formatCents(cents(2));
  else question.dates = [text(2), text(3)];
}

function status(claim: PaidClaim | undefined, today: string): Draft {
  if (!claim) return ['STC', NOT_FOUND, today];
  const amounts = [claim.charge, claim.paid].map(parseCents).map((it) => (it > MAX_AMOUNT ? '' : spellCents(it)));
  return ['STC', PAID, today, '', ...amounts, claim.paidOn, '', claim.paidOn, claim.trace];
}

// Reads the claims of an 837 or NCPDP block, and has each paid.
import { unpadded } from '../core/spelling.js';
import { specOfRecord } from '../ncpdp/key.js';
import { NcpdpRecord } from '../ncpdp/record.js';
import type { NcpdpMap } from '../ncpdp/spec.js';
import { CLAIM, INSURANCE, PATIENT, PRICING } from '../ncpdp/wire.js';
import type { Guide } from '../x12/guide.js';
import type { Answer, Responder } from './answer.js';
import type { PharmacyCrossover } from './crossover-ncpdp.js';
import type { MedicalCrossover } from './crossover-x12.js';
import { type Read, recordReader, writable } from './records.js';
import { type Claim, type Line, type Person, Remittance } from './remittance.js';

const NOBODY: Person = { lastName: '', firstName: '' };
/** A procedure's qualifier, its code and four modifiers. */
const PROCEDURE_PARTS = 6;

abstract class Payer {
  protected readonly remittance: Remittance;
  protected provider = { name: '', id: '' };
  protected patient = NOBODY;
  protected member = '';

  constructor(answer: Answer) {
    this.remittance = new Remittance(answer);
  }

  get units(): number {
    return this.remittance.claims;
  }

  end(): void {
    this.remittance.closeSet();
  }
}

export class MedicalClaims extends Payer implements Responder {
  private readonly read: ReturnType<typeof recordReader>;
  private claim: Claim | undefined = undefined;

  constructor(
    answer: Answer,
    private readonly guide: Guide,
    private readonly crossover: MedicalCrossover | undefined,
  ) {
    super(answer);
    this.read = recordReader(guide, 'HL NM1 CLM REF DTP SV1 SV2 SE');
  }

  record(record: Buffer, length: number): void {
    const it = this.read(record, length);
    if (this.claim && it && ['HL', 'CLM', 'SE'].includes(it.id)) {
      this.remittance.pay(this.claim);
      this.crossover?.add(this.claim);
      this.claim = undefined;
    }
    this.crossover?.take(record);
    if (!it) return;
    if (it.id === 'CLM') {
      const { provider, patient, member } = this;
      const filing = this.guide.kind === '837I' ? 'MA' : 'MB';
      const own = { account: it.text(1), charge: it.cents(2), controlNumber: '', dates: [], lines: [] };
      this.claim = { provider, patient, member, filing, ...own };
    } else if (this.claim) addDetail(this.claim, it);
    else if (it.id === 'NM1') this.name(it);
  }

  override end(): void {
    super.end();
    this.crossover?.end();
  }

  private name({ loop, text }: Read): void {
    if (loop === '2010AA') this.provider = { name: `${text(4)} ${text(3)}`.trim().slice(0, 60), id: text(9) || 'NONE' };
    if (loop === '2010BA') this.member = text(9);
    if (loop === '2010BA' || loop === '2010CA') this.patient = { lastName: text(3), firstName: text(4) };
  }
}

function addDetail(claim: Claim, it: Read): void {
  const { loop, id, text } = it;
  const line = claim.lines.at(-1);
  const key = `${loop} ${id} ${text(1)}`;
  if (id === 'SV1' || id === 'SV2') claim.lines.push(lineOf(it));
  else if (key === '2300 REF +CN') claim.controlNumber = text(2);
  else if (key === '2300 DTP 434') claim.dates = text(3).split('-');
  else if (key === '2400 DTP 472' && line) line.dates = text(3).split('-', 2);
  else if (key === '2400 REF 6R' && line) line.controlNumber = text(2);
}

function lineOf({ id, elements, text, cents }: Read): Line {
  // An SV2 is an SV1 with a revenue code before it.
  const at = id === 'SV1' ? 1 : 2;
  const revenueCode = id === 'SV1' ? '' : text(1);
  const service = text(at)
    ? { procedure: elements[at].slice(0, PROCEDURE_PARTS), revenueCode }
    : { procedure: ['NU', revenueCode], revenueCode: '' };
  return { ...service, charge: cents(at + 1), units: text(at + 3), dates: [], controlNumber: '' };
}

export class PharmacyClaims extends Payer implements Responder {
  private transmission = { controlNumber: '', dates: [''] };
  private account = '';
  /** The transmission's own records, and those of the claim in hand. */
  private shared: NcpdpRecord[] = [];
  private own: NcpdpRecord[] = [];
  private paid: Claim | undefined = undefined;

  constructor(
    answer: Answer,
    private readonly map: NcpdpMap,
    private readonly crossover: PharmacyCrossover | undefined,
  ) {
    super(answer);
  }

  record(bytes: Buffer): void {
    const spec = specOfRecord(this.map, bytes);
    if (!spec || spec.id === 'header') return;
    if (['00', CLAIM, 'trailer'].includes(spec.id)) this.closeClaim();
    const record = new NcpdpRecord(spec, bytes);
    const text = (id: string): string => writable(record.text(id));
    if (spec.id === '00') {
      this.provider = { name: 'PHARMACY', id: text('201-B1') };
      this.transmission = { controlNumber: text('CCN'), dates: [text('401-D1')] };
      this.patient = NOBODY;
      this.shared = [];
    } else if (spec.id === INSURANCE) {
      this.member = text('302-C2');
      if (this.patient === NOBODY) this.patient = { lastName: text('313-CD'), firstName: text('312-CC') };
    } else if (spec.id === PATIENT) {
      this.patient = { lastName: text('311-CB'), firstName: text('310-CA') };
    } else if (spec.id === CLAIM) {
      this.account = unpadded(text('402-D2'));
    } else if (spec.id === PRICING) {
      const { provider, patient, member, account, transmission } = this;
      const charge = record.cents('430-DU') ?? 0n;
      this.paid = { provider, patient, member, account, charge, filing: 'MB', lines: [], ...transmission };
      this.remittance.pay(this.paid);
    }
    (spec.id === CLAIM || this.own.length > 0 ? this.own : this.shared).push(record);
  }

  override end(): void {
    super.end();
    this.crossover?.end();
  }

  private closeClaim(): void {
    if (this.paid) this.crossover?.add(this.paid, [...this.shared, ...this.own]);
    this.paid = undefined;
    this.own = [];
  }
}

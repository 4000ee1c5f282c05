// What each party has sent and received, and the rules that this must keep. It has none of the product's logic.
// A claim is what a provider bills once. A copy is one sending of it, in one file.
import { readAnswer, readBlock, segmentsOf } from './read.js';
import { NPIS, SYSTEMS, systemFor } from './write.js';

export function must(holds, message) {
  if (!holds) throw new Error(message);
}

const nameOf = ({ claim, file }) => `claim ${claim.account} in ${file.name}`;

export class Model {
  step = 0;
  claims = [];
  /** All that was sent to the gateway, by name. */
  files = new Map();
  /** Each payment or denial, by its claim's control number. */
  payments = new Map();
  /** The blocks that the systems have, by CTR17. */
  blocks = new Map();
  /** `mailbox/name` of all that was delivered. */
  delivered = new Set();
  /** Each set of settings, with the step from which it held. */
  history = [{ step: 0, npis: { alpha: NPIS, beta: NPIS }, unrouted: [] }];
  #filesById = new Map();
  #owners = new Map();
  #interchanges = new Set();

  get settings() {
    return this.history.at(-1);
  }

  get copies() {
    return this.claims.flatMap(({ copies }) => copies);
  }

  configure(change) {
    this.history.push({ ...this.settings, ...change, step: this.step });
  }

  /** Whether a partner was, or was not, authorised for a provider at some time since a file was sent. */
  #wasEver(authorised, { sentAt }, partner, npi) {
    const since = this.history.filter((_, at) => (this.history[at + 1]?.step ?? Infinity) >= sentAt);
    return since.some(({ npis }) => npis[partner].includes(npi) === authorised);
  }

  /** A delivery's name starts with its file's id, which a restore may change. */
  learnIds(rows) {
    for (const { id, name } of rows) if (this.files.has(name)) this.#filesById.set(id, this.files.get(name));
  }

  fileWithId(id) {
    must(this.#filesById.has(id), `nobody sent file ${id}`);
    return this.#filesById.get(id);
  }

  receive(mailbox, { name, text }) {
    this.delivered.add(`${mailbox}/${name}`);
    const ending = name.split('.').at(-1);
    if (name.startsWith('day-') || ending === 'receipt') return;
    for (const [id, ...elements] of text.startsWith('ISA') ? segmentsOf(text) : []) {
      if (id !== 'ISA') continue;
      must(!this.#interchanges.has(elements[12]), `ISA13 ${elements[12]} came again, in ${name}`);
      this.#interchanges.add(elements[12]);
    }
    const file = this.fileWithId(Number.parseInt(name, 10));
    if (ending === 'flat') return this.#receiveBlock(mailbox, file, readBlock(text));
    must(mailbox === file.partner, `${name} went to ${mailbox}, and not to ${file.partner}`);
    if (ending === 'x12') this.#receiveRemittance(file, text);
    else this.#receiveAnswer(file, readAnswer(ending, text));
  }

  #own(controlNumber, copy) {
    const owner = this.#owners.get(controlNumber) ?? copy;
    must(owner === copy, `${nameOf(copy)} has the control number ${controlNumber} of ${nameOf(owner)}`);
    must(!copy.bad, `${nameOf(copy)} is bad, and was accepted`);
    must(
      this.#wasEver(true, copy.file, copy.file.partner, copy.claim.npi),
      `${nameOf(copy)} was accepted without authority`,
    );
    this.#owners.set(controlNumber, copy);
    copy.accepted = true;
  }

  #receiveAnswer(file, answer) {
    if (!answer) return;
    must(
      answer === 'refused' || answer.length === file.copies.length,
      `${file.name} has an answer for too few or too many`,
    );
    for (const [at, copy] of file.copies.entries()) {
      const { account, controlNumber, why } = answer === 'refused' ? { ...copy.claim, why: answer } : answer[at];
      must(account === copy.claim.account, `${nameOf(copy)} was answered as ${account}`);
      if (controlNumber) this.#own(controlNumber, copy);
      else must(!copy.accepted, `${nameOf(copy)} was accepted, and then rejected (${why})`);
      copy.answer = { controlNumber, why };
    }
  }

  #receiveBlock(system, file, block) {
    must(SYSTEMS[system]?.kind === file.kind, `the ${file.kind} of ${file.name} went to ${system}`);
    const earlier = this.blocks.get(block.id);
    this.blocks.set(block.id, { ...block, system });
    if (earlier) {
      must(block.isResubmission, `block ${block.id} of ${file.name} came twice, and not as a CTRR`);
      must(JSON.stringify(block.claims) === JSON.stringify(earlier.claims), `the CTRR of ${block.id} has other claims`);
      return;
    }
    must(!file.givenUp, `${file.name} was dismissed, and then delivered`);
    file.arrived = true;
    for (const { account, cents, controlNumber } of block.claims) {
      const same = file.copies.filter(({ claim }) => claim.account === account && claim.cents === cents);
      const copy = same.find((it) => !it.bad && !it.controlNumber) ?? same[0];
      must(copy, `${system} got claim ${account} for ${cents} cents, which ${file.name} does not have`);
      const { claim } = copy;
      // A replacement may be sent again, since a second one pays nothing more.
      const isFirst = !copy.controlNumber && (!claim.live || claim.replaces);
      must(isFirst, `${nameOf(copy)} reached ${system} twice; it came first in ${claim.live?.file.name}`);
      this.#own(controlNumber, copy);
      copy.controlNumber = controlNumber;
      claim.live = copy;
    }
  }

  #receiveRemittance(file, text) {
    file.arrived = true;
    for (const segment of segmentsOf(text).filter(([id]) => id === 'CLP')) {
      const payment = this.payments.get(segment[7]);
      must(file.payments.includes(payment), `${file.name} does not have payment ${segment[7]}`);
      const what = `the payment of ${nameOf(payment.copy)}`;
      must(!payment.arrivedIn, `${what} reached a partner in ${payment.arrivedIn}, and again in ${file.name}`);
      must(Math.round(segment[4] * 100) === payment.paid, `${what} has another amount`);
      must(
        this.#wasEver(true, file, file.partner, payment.claim.npi),
        `${what} reached ${file.partner} without authority`,
      );
      payment.arrivedIn = file.name;
      if (payment.paid === 0) payment.copy.freedAt = this.step;
    }
  }

  /** The operator has dismissed a file that went nowhere, and has told its sender. */
  giveUp(file) {
    file.givenUp = true;
    file.givenUpAt = this.step;
    for (const copy of file.copies ?? []) copy.freedAt = this.step;
  }

  /** Only the ledger records a dismissal. So one made since the backup is lost, and the file counts until it is dismissed again. */
  restoreTo(step) {
    for (const copy of this.copies) if (copy.file.givenUpAt > step) copy.freedAt = undefined;
  }

  /** `isOpen` says whether a file is waiting, or is listed by `status`. */
  check(isOpen) {
    for (const copy of this.copies) {
      const { file, answer } = copy;
      if (answer && !answer.controlNumber && !copy.accepted) {
        must(this.#mayBeRejected(copy, isOpen), `${nameOf(copy)} is good and new, and was rejected (${answer.why})`);
      } else if (!isOpen(file)) {
        must(answer, `${nameOf(copy)} has no answer, and is neither waiting nor listed`);
        const lost = `${nameOf(copy)} was accepted, and is not at ${systemFor(file.kind)}, waiting or listed`;
        must(copy.controlNumber || file.givenUp, lost);
        must(file.givenUp || copy.controlNumber === answer.controlNumber, `${nameOf(copy)} has two control numbers`);
      }
    }
    for (const { copy, files, arrivedIn } of this.payments.values()) {
      const isAccounted = arrivedIn || files.some((file) => isOpen(file) || file.givenUp);
      must(isAccounted, `the payment of ${nameOf(copy)} is not at a partner, waiting or listed`);
    }
  }

  #mayBeRejected(copy, isOpen) {
    const { file, claim, answer } = copy;
    if (copy.bad || this.#wasEver(false, file, file.partner, claim.npi)) return true;
    // One whose answer is still on its way may prove to have been accepted.
    const isTaken = (other) => other !== copy && (other.accepted || (!other.answer && isOpen(other.file)));
    if (claim.copies.some((other) => isTaken(other) && (other.freedAt ?? Infinity) >= file.sentAt)) return true;
    const hasSameNumber = (other) =>
      other.file !== file && other.file.partner === file.partner && other.file.number === file.number;
    return answer.why === 'refused' && this.copies.some((other) => hasSameNumber(other) && isTaken(other));
  }
}

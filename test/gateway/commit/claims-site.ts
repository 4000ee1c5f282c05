// A gateway that is sent small hand-written claims, and answers to them.
import { gatewaySite, ofKind } from '../../support/gateway.js';
import { convert } from '../../support/run.js';
import { claimsIn, group, interchange, set } from '../../support/x12.js';

export const NPI = '1681320952';
export const PARTNERS = { demo: { ids: ['SUBMITTER01', 'SENDER'] }, other: { ids: ['SUBMITTER02'] } };

/** A payment is its CLP and the segments under it. */
export function remittance(payments, { check = 'CHECK1', payee = `XX*${NPI}` } = {}) {
  const total = payments.reduce((sum, [clp]) => sum + Number(clp.split('*')[4]), 0);
  return [
    `BPR*I*${total}*C*CHK************20260115`,
    `TRN*1*${check}*1529999999`,
    ...['N1*PR*EXAMPLE PAYER', 'N3*1 EXAMPLE PLAZA', 'N4*ASHMERE*MD*212011001', 'PER*BL*HELP DESK*TE*4105550101'],
    ...[`N1*PE*CLINIC*${payee}`, 'LX*1'],
    ...payments.flatMap((segments) => [...segments, 'NM1*QC*1*ASH*ANN']),
  ];
}

export const paid = (account, number) => [`CLP*${account}*1*100*100**MB*${number}`];
export const reversed = (account, number) => [`CLP*${account}*22*-100*-100**MB*${number}`];
export const unpaid = (account, number, reason, status = 1) => [
  `CLP*${account}*${status}*100*0**MB*${number}`,
  `CAS*${reason}*100`,
];

export async function claimsSite(settings = {}) {
  const site = await gatewaySite({ partners: PARTNERS, ...settings });
  let count = 0;
  const number = () => String(++count).padStart(9, '0');
  const self = {
    ...site,
    /** Each body as a set, under a new ISA13. */
    envelope: (...bodies) => interchange([group(bodies.map((body, at) => set(body, `000${at + 1}`)))], number()),

    /** Gives the accounts that reached the claims system, and the partner's answers. */
    async send(text, mailbox = 'demo') {
      site.drop(mailbox, 'a', text);
      await site.work();
      const answers = site.take(mailbox);
      const [[ack = ''], [trn], [response]] = ['277ca', 'trn', 'response'].map((kind) => ofKind(answers, kind));
      return { sent: ofKind(site.take('mcs'), 'flat').flatMap(claimsIn), ack, trn, response, answers };
    },
    claims: async (...bodies) => (await self.send(self.envelope(...bodies))).sent,

    /** X12 from the claims system, as the flat file that it would send. */
    async flatOf(x12) {
      const { files, findings } = await convert(x12);
      if (findings.length > 0) throw new Error(findings[0].message);
      return files.flat;
    },
    remittanceFile: (...bodies) =>
      self.flatOf(
        interchange(
          [
            group(
              bodies.map((body, at) => set(body, `000${at + 1}`, '835')),
              1,
              '835',
            ),
          ],
          number(),
        ).replace('SUBMITTER01    *ZZ*12302          ', '12302          *ZZ*SUBMITTER01    '),
      ),

    /** Gives the state of the file's last block, and the X12 that reached the partner. */
    async answer(flat) {
      site.drop('mcs', 'a', await flat);
      await site.work();
      site.take('mcs');
      const [{ state }] = site.sql('select coalesce(hold, state) as state from blocks order by id desc limit 1');
      return { state, x12: ofKind(site.take('demo'), 'x12') };
    },
    remit: async (...payments) =>
      (await self.answer(self.remittanceFile(remittance(payments, { check: `C${count}` })))).state,

    numberOf: (account) =>
      site.sql(
        "select control_number from claims where account = ? and accepted = 1 and kind <> '835' order by file_id desc",
        account,
      )[0].control_number,
  };
  return self;
}

// What partners and claims systems see in the files that they are sent, read without the product's help.

export const segmentsOf = (text) => text.split('~').map((segment) => segment.split('*'));

const centsOf = (digits) => Number(digits.replace(/\D$/, (last) => '{ABCDEFGHI'.indexOf(last)));

/** Each claim's answer in order, or `refused` for the whole envelope. Undefined for an answer that says neither. */
export function readAnswer(ending, text) {
  if (ending === 'response') {
    if (text.startsWith('\x0200E')) return 'refused';
    return text
      .split('\x1d')
      .slice(1)
      .map((claim) => {
        const field = (id) => new RegExp(`\x1c${id}([ -~]*)`).exec(claim)?.[1];
        return { account: field('D2'), controlNumber: field('AN') === 'C' ? field('F3') : undefined, why: field('FB') };
      });
  }
  if (ending === 'ta1') return /~TA1(\*[^*]*){3}\*R/.test(text) ? 'refused' : undefined;
  if (ending === '999') return /~(IK5|AK9)\*R/.test(text) ? 'refused' : undefined;
  if (ending !== '277ca') return undefined;
  return text
    .split(/~HL\*\d+\*\d+\*PT/)
    .slice(1)
    .map((claim) => ({
      account: /~TRN\*2\*(\w+)/.exec(claim)[1],
      controlNumber: /~STC\*A2\W/.test(claim) ? /~REF\*1K\*(\d+)/.exec(claim)[1] : undefined,
      why: /~STC\*([^*]*)/.exec(claim)[1],
    }));
}

export function readBlock(text) {
  const [ctr, ...records] = text.split('\n');
  const claims = [];
  let transmission = '';
  for (const record of records) {
    const [segment, pharmacy] = [record.slice(10, 14), record.slice(24, 28)];
    if (segment === 'CLM ')
      claims.push({ account: record.slice(18, 38).trim(), cents: centsOf(record.slice(38, 48).trim()) });
    else if (segment === 'REF ' && record.startsWith('+CN', 18)) claims.at(-1).controlNumber = record.slice(21).trim();
    else if (pharmacy === 'G100') transmission = record.slice(116, 130);
    else if (pharmacy === 'G107')
      claims.push({ account: String(Number(record.slice(63, 75))), controlNumber: transmission });
    else if (pharmacy === 'G111') claims.at(-1).cents = centsOf(record.slice(159, 167));
  }
  return { ctr, id: ctr.slice(126, 156).trim(), isResubmission: ctr.startsWith('CTRR'), claims };
}

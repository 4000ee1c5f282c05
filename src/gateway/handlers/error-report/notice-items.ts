// What a notice has to say of a claim, from its store-and-forward copy.
import { loadNcpdpMap } from '../../../ncpdp/map.js';
import { wireEntries } from '../../../reports/entries.js';
import type { ClaimCopy } from '../../../translate/copy/claim-copy.js';
import type { Segment } from '../../../x12/segment.js';
import { Tokenizer } from '../../../x12/tokenizer.js';

export type NoticeItems = Record<'member_id' | 'patient_name' | 'medical_record' | 'service_date', string>;

export const NO_ITEMS: NoticeItems = { member_id: '', patient_name: '', medical_record: '', service_date: '' };

const nameOf = (surname: string, given: string): string => [surname, given].filter(Boolean).join(', ');

export function noticeItemsOf(copy: ClaimCopy, layouts: string | undefined): NoticeItems {
  return copy.format === 'ncpdp' ? ofTransmission(copy, layouts) : ofClaim(copy);
}

function ofClaim({ bytes }: ClaimCopy): NoticeItems {
  const items = { ...NO_ITEMS };
  const dates: string[] = [];
  const segment = (it: Segment): void => {
    const key = `${it.id} ${it.text(1)}`;
    // The first subscriber is Medicare's; later ones belong to other payers.
    if (key === 'NM1 IL' && items.patient_name === '') {
      items.member_id = it.text(9);
      items.patient_name = nameOf(it.text(3), it.text(4));
    } else if (key === 'REF EA') items.medical_record = it.text(2);
    else if (key === 'DTP 434' || key === 'DTP 472') dates.push(it.text(3).slice(0, 8));
  };
  const tokenizer = new Tokenizer({ segment, notice: () => undefined, abort: () => undefined });
  tokenizer.write(bytes);
  tokenizer.end();
  return { ...items, service_date: dates.sort()[0] ?? '' };
}

function ofTransmission({ bytes }: ClaimCopy, layouts: string | undefined): NoticeItems {
  const [, transmission] = bytes.toString('latin1').split('\x03\x02');
  const fields = [...wireEntries(loadNcpdpMap(layouts), Buffer.from(transmission, 'latin1'), 0)].flatMap(
    (entry) => entry.fields,
  );
  const value = (id: string): string => fields.find((field) => field.id === id)?.value ?? '';
  return {
    member_id: value('302-C2'),
    patient_name: nameOf(value('311-CB'), value('310-CA')),
    medical_record: '',
    service_date: value('401-D1'),
  };
}

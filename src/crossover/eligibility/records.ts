// Takes the records of an eligibility file to a load, and flags those that it refuses.
import type { FileRecord } from '../../translate/record-file.js';
import { OPEN_ENDED } from '../coverage.js';
import type { CoverageLoad } from './load.js';
import type { Effect, Update } from './rules.js';

export const isDetail = ({ type }: FileRecord): boolean => type !== 'E00' && type !== 'E99';

/** Gives each detail record's result, in order. */
export async function applyRecords(load: CoverageLoad, records: readonly FileRecord[]): Promise<Effect['result'][]> {
  for (const record of records) {
    if (record.accepted && record.text('COBA-ID') !== load.cobaId)
      record.flag('COBA-ID', 'header', `it must be the header's, ${load.cobaId}`);
  }
  const good = records.filter(({ accepted }) => accepted);
  const effects = await load.apply(good.map((record) => updateOf(record, load.fileId)));
  let next = 0;
  return records.map((record) => {
    if (!record.accepted) return 'rejected';
    const effect = effects[next++];
    if (effect.result === 'rejected') record.flag('FROM', effect.why, adviceOn(effect));
    return effect.result;
  });
}

function updateOf(record: FileRecord, fileId: number): Update {
  const to = record.text('TO');
  return {
    action: record.text('ACTION') as Update['action'],
    period: {
      member_id: record.text('MEDICARE-ID'),
      coba_id: record.text('COBA-ID'),
      from_date: record.text('FROM'),
      to_date: to === '00000000' ? OPEN_ENDED : to,
      surname: record.text('SURNAME'),
      first_name: record.text('FIRST-NAME'),
      initial: record.text('MIDDLE-INITIAL'),
      birth_date: record.text('BIRTH-DATE'),
      sex: record.text('SEX'),
      supplemental_id: record.text('SUPPLEMENTAL-ID'),
      group_number: record.text('POLICY'),
      file_id: fileId,
      line: record.line,
      ended_by: 0,
    },
  };
}

function adviceOn(refusal: Extract<Effect, { result: 'rejected' }>): string {
  if (refusal.why === 'missing') return 'no period of this beneficiary starts on that day';
  if (refusal.why === 'exists') return 'a period with other details starts on that day, so send a change';
  const { from_date, to_date } = refusal.other;
  return `the period overlaps the one from ${from_date} ${to_date === OPEN_ENDED ? 'on' : `to ${to_date}`}, so end or delete that first`;
}

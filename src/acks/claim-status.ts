// Chooses the 277CA's status codes for a fault. The codes are the standard's; which fault gets which is claimgate's own.
import { editOf, type Fault, loopOf, subjectOf } from '../x12/fault.js';
import type { Guide } from '../x12/guide.js';
import { elementId } from '../x12/shape.js';

/** Category, status and, where the status needs one, entity. */
export type StatusCode = readonly string[];

export interface ClaimStatus {
  /** One to three, for STC01, STC10 and STC11. */
  readonly codes: readonly StatusCode[];
  readonly message: string;
}

const MISSING = 'A6';
const INVALID = 'A7';
const MISSING_OR_INVALID = '21';

const BY_RULE: Readonly<Record<string, string>> = { decimals: '697', 'too-large': '512', 'too-long': '512' };

/** By the start of an element's id; the first that fits is taken. */
const BY_ELEMENT: readonly (readonly [id: string, status: string])[] = [
  ['CLM02', '178'],
  ['CLM05-1', '249'],
  ['CLM05-3', '535'],
  ['HI01', '254'],
  ['HI', '255'],
  ['SV101-1', '454'],
  ['SV101-2', '454'],
  ['SV101-7', '306'],
  ['SV101-', '453'],
  ['SV102', '583'],
  ['SV104', '476'],
  ['SV107', '477'],
  ['SV201', '455'],
  ['SV202-2', '454'],
  ['SV203', '583'],
  ['SV205', '476'],
];

/** These statuses are about a person or organization, and need its entity code. */
const BY_ENTITY_ELEMENT: readonly (readonly [id: string, status: string])[] = [
  ['NM103', '125'],
  ['NM104', '125'],
  ['NM109', '153'],
  ['N403', '500'],
  ['N3', '126'],
  ['N4', '126'],
  ['DMG02', '158'],
  ['DMG03', '157'],
];

const ENTITIES: Readonly<Record<string, string>> = {
  '2010AA': '85',
  '2010AB': '87',
  '2010BA': 'IL',
  '2010BB': 'PR',
  '2010CA': 'QC',
};
const ENTITY_IDS: Readonly<Record<string, string>> = { '85': '562', IL: '164' };
const SERVICE_DATES = '187';

export function statusOf(fault: Fault, guide: Guide): ClaimStatus {
  const message = `${editOf(fault, guide)} - ${fault.message}`;
  if (fault.statuses) return { codes: fault.statuses.map((status) => status.split(':')), message };
  const category = ['missing', 'required', 'paired'].includes(fault.rule) ? MISSING : INVALID;
  const details = [BY_RULE[fault.rule] ? [BY_RULE[fault.rule]] : undefined, subjectStatus(fault)].filter(
    (it) => it !== undefined,
  );
  return {
    codes: (details.length > 0 ? details : [[MISSING_OR_INVALID]]).map((detail) => [category, ...detail]),
    message,
  };
}

function subjectStatus(fault: Fault): string[] | undefined {
  const segment = subjectOf(fault) ?? '';
  const id = fault.element ? elementId(segment, fault.element, fault.component) : segment;
  const find = (table: typeof BY_ELEMENT): string | undefined => table.find(([start]) => id.startsWith(start))?.[1];
  if (id === 'DTP03' && ['472', '434'].includes(fault.segment.text(1))) return [SERVICE_DATES];
  const entity = ENTITIES[loopOf(fault)?.id ?? ''];
  const personal = entity && ((id === 'NM109' && ENTITY_IDS[entity]) || find(BY_ENTITY_ELEMENT));
  if (personal) return [personal, entity];
  const status = find(BY_ELEMENT);
  return status ? [status] : undefined;
}

// What a user's ncpdp.layout may change: where a field stands and how wide it is, but not what it means.
import { UsageError } from '../core/errors.js';
import type { FieldSpec, RecordSpec } from './spec.js';
import { KEY_BYTES } from './wire.js';

/** The wire has no decimal point, so other decimals would be another amount. */
function meaningOf({ picture, parent, group }: FieldSpec): string {
  const kind = group ? 'a count' : picture ? `a number with ${picture.decimals} decimals` : 'text';
  return `${kind}, ${parent ? `under ${parent.count.id}` : 'in no group'}`;
}

/** The edits read fields by id, and the wire's fixed records are laid out as their flat records are. */
export function checkOverride(spec: RecordSpec, original: RecordSpec | undefined): void {
  const refuse = (problem: string): UsageError => new UsageError(`${spec.where}: record ${spec.id} ${problem}`);
  if (['header', 'trailer', '00'].includes(spec.id)) throw refuse('cannot be overridden');
  for (const field of original?.byId.values() ?? []) {
    const own = spec.byId.get(field.id);
    if (!own) throw refuse(`lacks ${field.id}`);
    if (meaningOf(own) !== meaningOf(field)) throw refuse(`must keep ${field.id} as ${meaningOf(field)}`);
  }
  const [first] = spec.fields;
  if (first?.id !== '111-AM' || first.offset !== KEY_BYTES || first.length !== 2 || first.picture)
    throw refuse(`must start with 111-AM, as X(2) at byte ${KEY_BYTES + 1}`);
}

import { toCsv } from '../../core/csv.js';
import { UsageError } from '../../core/errors.js';
import { quote } from '../../core/text.js';
import { copybook } from '../../records/copybook.js';
import { checkLayoutOverrides } from '../../translate/layout-overrides.js';
import { allLayouts } from '../../translate/layout-registry.js';
import { layoutsOf } from '../common/inputs.js';
import { table } from '../print/table.js';

export interface LayoutFlags {
  readonly format: 'table' | 'csv' | 'copybook';
  readonly config?: string;
}

const HEADINGS = ['record', 'field', '>start', '>length', 'picture', 'source', 'name'];
const text = (lines: readonly string[]): string => `${lines.join('\n')}\n`;

export async function printLayout(name: string | undefined, { format, config }: LayoutFlags): Promise<string> {
  const overrides = await layoutsOf(config);
  if (overrides !== undefined) checkLayoutOverrides(overrides);
  const layouts = allLayouts(overrides);
  const names = layouts.map((it) => it.name);
  if (name === undefined) return text(names);
  const layout = layouts.find((it) => it.name === name.toUpperCase());
  if (!layout) throw new UsageError(`there is no layout ${quote(name)}; choose from ${names.join(', ')}`);
  const records = layout.records(overrides);
  if (format === 'copybook') return text(copybook(`The ${layout.name} layout`, layout.prefix, records));
  const rows = records.flatMap(({ id, fields }) =>
    fields.map((it) => [
      id,
      it.id,
      it.offset + 1,
      it.length,
      it.picture?.text ?? `X(${it.length})`,
      it.source,
      it.name,
    ]),
  );
  return format === 'csv' ? toCsv([HEADINGS.map((it) => it.replace('>', '')), ...rows]) : text(table(HEADINGS, rows));
}

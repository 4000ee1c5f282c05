// The part of claimgate.yaml that the one-shot commands use.
import { dirname, resolve } from 'node:path';
import { isMap, LineCounter, parseDocument, visit } from 'yaml';
import { z } from 'zod';
import { stampOf } from '../core/dates.js';
import { UsageError } from '../core/errors.js';
import { readTextFile } from '../core/text-file.js';
import { EDIT_LEVELS } from '../edits/levels.js';
import { type Options, REJECT_SCOPES } from '../translate/settings.js';

const ONE_SHOT = {
  edits: z.enum(EDIT_LEVELS).optional(),
  rejectScope: z.enum(REJECT_SCOPES).optional(),
  timeZone: z.string().refine(isTimeZone, 'not a time zone; use a name such as America/New_York').optional(),
  layouts: z.string().min(1, 'expected the name of a folder').optional(),
};

/** Passed over here, so that one file can serve both the commands and a gateway. */
const GATEWAY_KEYS = ['database', 'sftp', 'http', 'settleMs', 'partners', 'systems'];

const SCHEMA = z.strictObject({
  ...Object.fromEntries(GATEWAY_KEYS.map((key) => [key, z.unknown().optional()])),
  ...ONE_SHOT,
});

function isTimeZone(zone: string): boolean {
  try {
    stampOf(new Date(2026, 0), zone);
    return true;
  } catch {
    return false;
  }
}

export function readConfig(path: string): Options {
  // Settings pasted from a web page bring no-break spaces.
  const text = readTextFile(path).replaceAll('\u00A0', ' ');
  const lines = new LineCounter();
  const document = parseDocument(text, { lineCounter: lines, prettyErrors: false });
  const refuse = (offset: number, problem: string): UsageError =>
    new UsageError(`${path}:${lines.linePos(offset).line}: ${problem}`);
  if (document.errors.length > 0) throw refuse(document.errors[0].pos[0], document.errors[0].message);
  visit(document, {
    Alias(_, alias): void {
      if (!alias.resolve(document)) throw refuse(alias.range?.[0] ?? 0, `*${alias.source} names no anchor; quote it`);
    },
  });

  const result = SCHEMA.safeParse(document.toJS({ maxAliasCount: -1 }) ?? {});
  if (!result.success) {
    const [issue] = result.error.issues;
    const key = issue.code === 'unrecognized_keys' ? issue.keys[0] : issue.path[0];
    const pair = isMap(document.contents)
      ? document.contents.items.find((item) => String(item.key) === key)
      : undefined;
    const problem =
      issue.code === 'unrecognized_keys'
        ? `not a setting; the settings are ${Object.keys(ONE_SHOT).join(', ')}`
        : issue.message;
    throw refuse(
      pair?.key.range[0] ?? 0,
      key === undefined ? 'expected settings, such as "edits: guide"' : `${String(key)}: ${problem}`,
    );
  }
  const { edits, rejectScope, timeZone, layouts } = result.data;
  return { edits, rejectScope, timeZone, layouts: layouts === undefined ? undefined : resolve(dirname(path), layouts) };
}
